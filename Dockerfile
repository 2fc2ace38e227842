FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w" -o /locus .

# The image has no Postgres, so it needs DATABASE_URL.
FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /locus /locus
USER 65532:65532
EXPOSE 8080
ENTRYPOINT ["/locus"]
CMD ["serve", "--listen", "0.0.0.0:8080"]
