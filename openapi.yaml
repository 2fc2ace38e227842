openapi: 3.1.0
info:
  title: Locus API
  version: "1"
  description: |
    Post a facility location problem, and get an optimum with its proof.

    1. `POST /v1/jobs` validates a submission and queues it.
    2. `GET /v1/jobs/{id}?wait=30` returns when the job has ended.
    3. `GET /v1/jobs/{id}/result` gives the solution, its bound and the timings.

    `POST /v1/jobs?wait=30&include=result` does all three for a short job. Errors follow RFC 9457.
    An optional member that is an object, a list or a name may also be null, which counts as absent.
    Later versions may add fields to replies and values to lists such as the problem types.
servers:
  - url: /
security: [{}, {key: []}]
tags:
  - {name: jobs, description: Solving problems.}
  - {name: datasets, description: Tables from files.}
  - {name: networks, description: Roads from OpenStreetMap extracts.}
  - {name: what if, description: Your own plans and scenarios.}
  - {name: reference, description: What Locus accepts.}
  - {name: operations, description: Running the service.}

paths:
  /v1/jobs:
    post:
      operationId: submitJob
      tags: [jobs]
      summary: Submit a problem
      description: The job is stored and enqueued in one transaction before the reply.
      parameters:
        - $ref: "#/components/parameters/Wait"
        - $ref: "#/components/parameters/Include"
        - $ref: "#/components/parameters/ContentEncoding"
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody: {$ref: "#/components/requestBodies/Submission"}
      responses:
        "202":
          description: The job.
          headers:
            Location: {description: The job's path., required: true, schema: {type: string}}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Job"}
        "409":
          description: The idempotency key was first sent with a different body.
          content:
            application/problem+json:
              schema: {$ref: "#/components/schemas/Error"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: listJobs
      tags: [jobs]
      summary: List jobs, newest first
      parameters:
        - {name: status, in: query, schema: {$ref: "#/components/schemas/Status"}}
        - {name: type, in: query, schema: {$ref: "#/components/schemas/TypeName"}}
        - {name: name, in: query, description: "A part of the job's name, in any case.", schema: {type: string, maxLength: 1000}}
        - {name: created_after, in: query, description: At or after this time., schema: {type: string, format: date-time}}
        - {name: created_before, in: query, schema: {type: string, format: date-time}}
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Cursor"
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema:
                type: object
                required: [jobs, next]
                properties:
                  jobs: {type: array, items: {$ref: "#/components/schemas/Job"}}
                  next: {type: [string, "null"], description: "The cursor of the next page, or null after the last."}
        default: {$ref: "#/components/responses/Error"}

  /v1/jobs/{id}:
    parameters: [{$ref: "#/components/parameters/ID"}]
    get:
      operationId: getJob
      tags: [jobs]
      summary: Get a job, or wait for it
      parameters:
        - $ref: "#/components/parameters/Wait"
        - $ref: "#/components/parameters/Include"
      responses:
        "200": {$ref: "#/components/responses/Job"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteJob
      tags: [jobs]
      summary: Delete a job with its problem and result
      description: A running job is stopped.
      responses:
        "204": {description: The job is gone.}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Error"}

  /v1/jobs/{id}/result:
    parameters: [{$ref: "#/components/parameters/ID"}]
    get:
      operationId: getResult
      tags: [jobs]
      summary: Get a job's result
      parameters:
        - name: format
          in: query
          description: Any but `json` answers as `/export` does. Only that route describes such replies, so that a generated client has one type here.
          schema: {type: string, enum: [json, geojson, csv, svg, html, xlsx, text], default: json}
      responses:
        "200":
          description: The result. That of a failed or cancelled job is its best plan.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Result"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409":
          description: There is no result, because the job has not ended, or failed or was cancelled before it had a plan.
          content:
            application/problem+json:
              schema: {$ref: "#/components/schemas/Error"}
        default: {$ref: "#/components/responses/Error"}

  /v1/jobs/{id}/export:
    parameters: [{$ref: "#/components/parameters/ID"}]
    get:
      operationId: exportResult
      tags: [jobs]
      summary: Get a job's result as a file
      parameters:
        - {name: format, in: query, required: true, schema: {type: string, enum: [geojson, csv, svg, html, xlsx, text]}}
      responses:
        "200":
          description: The file.
          content:
            application/geo+json: {schema: {type: object, additionalProperties: true}}
            text/csv: {schema: {type: string}}
            image/svg+xml: {schema: {type: string}}
            text/html: {schema: {type: string}}
            text/plain: {schema: {type: string}}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Error"}

  /v1/jobs/{id}/problem:
    parameters: [{$ref: "#/components/parameters/ID"}]
    get:
      operationId: getProblem
      tags: [jobs]
      summary: Get the submission as it was sent
      responses:
        "200": {$ref: "#/components/responses/Submission"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Error"}

  /v1/jobs/{id}/events:
    parameters: [{$ref: "#/components/parameters/ID"}]
    get:
      operationId: streamEvents
      tags: [jobs]
      summary: Follow a job as Server-Sent Events
      description: |
        A `status` event holds the Job, at the start and at each change of status. A `progress` event holds the Progress,
        up to five times a second. The stream closes after the status event of an ended job; close an `EventSource` then,
        or it reconnects.
      responses:
        "200":
          description: The stream.
          content:
            text/event-stream:
              schema: {type: string}
              example: |
                event: progress
                data: {"objective":412.9,"bound":415.1,"gap":0.0053,"elapsed_s":0.2}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Error"}

  /v1/jobs/{id}/cancel:
    parameters: [{$ref: "#/components/parameters/ID"}]
    post:
      operationId: cancelJob
      tags: [jobs]
      summary: Stop a job, and keep its best solution so far
      description: The reply waits up to two seconds for the worker. A job that has ended stays as it is.
      responses:
        "200": {$ref: "#/components/responses/Job"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Error"}

  /v1/jobs/{id}/map:
    parameters: [{$ref: "#/components/parameters/ID"}]
    get:
      operationId: getMap
      tags: [jobs]
      summary: Get the places, areas and heat map of a job's problem
      parameters:
        - {name: box, in: query, description: "The heat map's west,south,east,north.", schema: {type: string}}
      responses:
        "200":
          description: The map.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Map"}
        default: {$ref: "#/components/responses/Error"}

  /v1/jobs/{id}/summary:
    parameters: [{$ref: "#/components/parameters/ID"}]
    get:
      operationId: getSummary
      tags: [jobs]
      summary: Get a job's result in a planner's words
      responses:
        "200": {$ref: "#/components/responses/Summary"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: summarisePlan
      tags: [what if]
      summary: Score a plan under a job's problem, in the same words
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Plan"}
      responses:
        "200": {$ref: "#/components/responses/Summary"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Error"}

  /v1/jobs/{id}/evaluate:
    parameters: [{$ref: "#/components/parameters/ID"}]
    post:
      operationId: evaluateForJob
      tags: [what if]
      summary: Score a plan under a job's problem
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Plan"}
      responses:
        "200":
          description: The score.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Evaluation"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Error"}

  /v1/evaluate:
    post:
      operationId: evaluate
      tags: [what if]
      summary: Score your own plan
      parameters:
        - $ref: "#/components/parameters/ContentEncoding"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/EvaluationRequest"}
      responses:
        "200":
          description: The score.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Evaluation"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Error"}

  /v1/studies:
    post:
      operationId: submitStudy
      tags: [what if]
      summary: Solve a problem under several scenarios
      parameters:
        - $ref: "#/components/parameters/Wait"
        - $ref: "#/components/parameters/ContentEncoding"
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/StudyRequest"}
      responses:
        "202":
          description: The study.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Study"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: listStudies
      tags: [what if]
      summary: List studies, newest first
      parameters:
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Cursor"
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema: {type: object, required: [studies, next], properties: {studies: {type: array, items: {$ref: "#/components/schemas/Study"}}, next: {type: [string, "null"]}}}
        default: {$ref: "#/components/responses/Error"}

  /v1/studies/{id}:
    parameters: [{$ref: "#/components/parameters/ID"}]
    get:
      operationId: getStudy
      tags: [what if]
      summary: Get a study's table, or wait for it
      parameters:
        - $ref: "#/components/parameters/Wait"
        - {name: format, in: query, description: With `csv` it answers as `/export` does., schema: {type: string, enum: [json, csv], default: json}}
      responses:
        "200":
          description: The study.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Study"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteStudy
      tags: [what if]
      summary: Delete a study with its jobs
      responses:
        "204":
          description: The study is gone.
        default: {$ref: "#/components/responses/Error"}

  /v1/studies/{id}/export:
    parameters: [{$ref: "#/components/parameters/ID"}]
    get:
      operationId: exportStudy
      tags: [what if]
      summary: Get a study's table as CSV
      responses:
        "200":
          description: A row for each scenario.
          content:
            text/csv: {schema: {type: string}}
        default: {$ref: "#/components/responses/Error"}

  /v1/studies/{id}/cancel:
    parameters: [{$ref: "#/components/parameters/ID"}]
    post:
      operationId: cancelStudy
      tags: [what if]
      summary: Cancel each of a study's jobs
      responses:
        "200":
          description: The study.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Study"}
        default: {$ref: "#/components/responses/Error"}

  /v1/datasets:
    post:
      operationId: addDataset
      tags: [datasets]
      summary: Upload a table
      description: The body is a CSV, TSV, XLSX, GeoJSON, GeoPackage, KML or KMZ file, or a zipped Shapefile. Its format is told from its content.
      parameters:
        - $ref: "#/components/parameters/ContentEncoding"
        - {name: name, in: query, schema: {type: string, maxLength: 1000}}
        - $ref: "#/components/parameters/Reuse"
        - {name: decimal, in: query, description: Settles a number such as 1.234 or its form with a comma., schema: {type: string, enum: [point, comma]}}
        - {name: sheet, in: query, description: "The sheet of a workbook, or one of several layers.", schema: {type: string}}
        - {name: encoding, in: query, description: "That of a text, such as gbk. By default it is told from the bytes.", schema: {type: string}}
        - {name: crs, in: query, description: "The coordinate system, such as EPSG:27700. It replaces one that the file names.", schema: {type: string}}
        - {name: skip_bad_rows, in: query, description: Makes every use leave out the rows that cannot be read., schema: {type: boolean}}
      requestBody:
        required: true
        content:
          application/octet-stream:
            schema: {type: string, format: binary}
      responses:
        "200":
          description: With `reuse`, the stored one that is the same.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Dataset"}
        "201":
          description: How the file was read.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Dataset"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: listDatasets
      tags: [datasets]
      summary: List datasets, newest first
      parameters:
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Cursor"
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema: {type: object, required: [datasets, next], properties: {datasets: {type: array, items: {$ref: "#/components/schemas/Dataset"}}, next: {type: [string, "null"]}}}
        default: {$ref: "#/components/responses/Error"}

  /v1/datasets/{id}:
    parameters: [{$ref: "#/components/parameters/ID"}]
    get:
      operationId: getDataset
      tags: [datasets]
      summary: Get how a dataset was read
      responses:
        "200":
          description: The dataset.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Dataset"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteDataset
      tags: [datasets]
      summary: Delete a dataset
      responses:
        "204":
          description: It is gone, except for the jobs that used it.
        default: {$ref: "#/components/responses/Error"}

  /v1/datasets/{id}/rows:
    parameters: [{$ref: "#/components/parameters/ID"}]
    get:
      operationId: getRows
      tags: [datasets]
      summary: Get a dataset's rows
      parameters:
        - {name: offset, in: query, schema: {type: integer, minimum: 0, default: 0}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 100000, default: 100000}}
      responses:
        "200":
          description: The chosen columns under their roles, and the others as text.
          content:
            application/json:
              schema: {type: object, required: [rows, total], properties: {rows: {type: array, items: {type: object, additionalProperties: true}}, total: {type: integer}}}
        default: {$ref: "#/components/responses/Error"}

  /v1/networks:
    post:
      operationId: addNetwork
      tags: [networks]
      summary: Upload a road network
      description: The body is an OpenStreetMap extract (.osm.pbf) of at most 256 MiB.
      parameters:
        - $ref: "#/components/parameters/ContentEncoding"
        - {name: name, in: query, schema: {type: string, maxLength: 1000}}
        - $ref: "#/components/parameters/Reuse"
      requestBody:
        required: true
        content:
          application/octet-stream:
            schema: {type: string, format: binary}
      responses:
        "200":
          description: With `reuse`, the stored one that is the same.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Network"}
        "201":
          description: The roads that were found.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Network"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: listNetworks
      tags: [networks]
      summary: List networks, newest first
      parameters:
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Cursor"
      responses:
        "200":
          description: One page.
          content:
            application/json:
              schema: {type: object, required: [networks, next], properties: {networks: {type: array, items: {$ref: "#/components/schemas/Network"}}, next: {type: [string, "null"]}}}
        default: {$ref: "#/components/responses/Error"}

  /v1/networks/{id}:
    parameters: [{$ref: "#/components/parameters/ID"}]
    get:
      operationId: getNetwork
      tags: [networks]
      summary: Describe a network
      responses:
        "200":
          description: The network.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Network"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteNetwork
      tags: [networks]
      summary: Delete a network
      responses:
        "204":
          description: It is gone, except for the jobs that used it.
        default: {$ref: "#/components/responses/Error"}

  /v1/networks/{id}/matrix:
    parameters: [{$ref: "#/components/parameters/ID"}]
    post:
      operationId: getMatrix
      tags: [networks]
      summary: Find the costs of travel between two tables
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [origins, destinations]
              additionalProperties: false
              properties:
                origins: {$ref: "#/components/schemas/PointTable"}
                destinations: {$ref: "#/components/schemas/PointTable"}
                mode: {$ref: "#/components/schemas/TravelMode"}
                measure: {$ref: "#/components/schemas/TravelMeasure"}
                direction: {$ref: "#/components/schemas/TravelDirection"}
                include_access: {$ref: "#/components/schemas/IncludeAccess"}
                speeds: {$ref: "#/components/schemas/Speeds"}
      responses:
        "200":
          description: For each origin, a cost for each destination; null is no way.
          content:
            application/json:
              schema:
                type: object
                required: [matrix, warnings]
                properties:
                  matrix: {type: array, items: {type: array, items: {type: [number, "null"], format: double}}}
                  warnings: {type: array, items: {type: string}}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Error"}

  /v1/validate:
    post:
      operationId: validate
      tags: [reference]
      summary: Check a submission, and store nothing
      parameters:
        - $ref: "#/components/parameters/ContentEncoding"
      requestBody: {$ref: "#/components/requestBodies/Submission"}
      responses:
        "200":
          description: The submission is valid.
          content:
            application/json:
              schema:
                type: object
                required: [valid, type, options, warnings]
                properties:
                  valid: {type: boolean, enum: [true]}
                  type: {$ref: "#/components/schemas/TypeName"}
                  options: {$ref: "#/components/schemas/Options"}
                  warnings: {type: array, items: {type: string}}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Error"}

  /v1/preview:
    post:
      operationId: preview
      tags: [datasets]
      summary: See how the files of an unfinished submission are read
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [type, problem]
              properties:
                type: {$ref: "#/components/schemas/TypeName"}
                problem: {type: object, additionalProperties: true, description: It may lack any member.}
      responses:
        "200":
          description: What can be read, with the faults of the rest.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Preview"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Error"}

  /v1/problem-types:
    get:
      operationId: listProblemTypes
      tags: [reference]
      summary: List the problem types, with their methods and an example
      responses:
        "200":
          description: The types.
          content:
            application/json:
              schema:
                type: object
                required: [types]
                properties:
                  types: {type: array, items: {$ref: "#/components/schemas/ProblemType"}}

  /v1/problem-types/{type}/example:
    get:
      operationId: getExample
      tags: [reference]
      summary: Get a type's example, ready to submit
      parameters:
        - {name: type, in: path, required: true, schema: {$ref: "#/components/schemas/TypeName"}}
      responses:
        "200": {$ref: "#/components/responses/Submission"}
        "404": {$ref: "#/components/responses/NotFound"}

  /healthz:
    get:
      operationId: health
      tags: [operations]
      summary: Check that the process is alive
      responses:
        "200": {$ref: "#/components/responses/Healthy"}

  /readyz:
    get:
      operationId: readiness
      tags: [operations]
      summary: Check that the database answers, and has not lately refused work
      responses:
        "200": {$ref: "#/components/responses/Healthy"}
        "503": {$ref: "#/components/responses/Error"}

  /metrics:
    get:
      operationId: getMetrics
      tags: [operations]
      summary: Get Prometheus metrics of all workers
      responses:
        "200":
          description: The metrics.
          content:
            text/plain: {}
        "503": {$ref: "#/components/responses/Error"}

  /openapi.yaml:
    get:
      operationId: getOpenAPI
      tags: [reference]
      summary: Get this description
      responses:
        "200":
          description: The description.
          content:
            application/yaml: {}

  /docs:
    get:
      operationId: getDocs
      tags: [reference]
      summary: Browse this description
      responses:
        "200":
          description: A page that loads nothing from elsewhere.
          content:
            text/html: {}

  /:
    get:
      operationId: getHome
      tags: [reference]
      summary: Open the web page
      responses:
        "200":
          description: A page that loads nothing from elsewhere.
          content:
            text/html: {}

webhooks:
  ended:
    post:
      operationId: ended
      tags: [jobs]
      summary: A job or a study with a `webhook` has ended
      description: It is signed as Standard Webhooks specifies, and repeated until the answer is a 2xx or a 410.
      security: []
      parameters:
        - {name: webhook-id, in: header, required: true, description: The same at each attempt., schema: {type: string}}
        - {name: webhook-timestamp, in: header, required: true, schema: {type: string}}
        - {name: webhook-signature, in: header, required: true, schema: {type: string}}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Event"}
      responses:
        "200": {description: It has arrived.}

components:
  securitySchemes:
    key: {type: http, scheme: bearer, description: Needed once the server has keys.}

  parameters:
    ID: {name: id, in: path, required: true, schema: {type: string, format: uuid}}
    Limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 50}}
    Cursor: {name: cursor, in: query, description: The `next` of the page before., schema: {type: string}}
    Wait:
      name: wait
      in: query
      description: Hold the reply until the job ends or this many seconds pass.
      schema: {type: number, format: double, minimum: 0, maximum: 60, default: 0}
    Include:
      name: include
      in: query
      description: With `result`, a job that has one carries it.
      schema: {type: string, enum: [result]}
    IdempotencyKey:
      name: Idempotency-Key
      in: header
      description: A repeat with the same key and the same bytes, after unpacking, returns the first job or study. The key lasts as long as that does.
      schema: {type: string, maxLength: 255}
    Reuse: {name: reuse, in: query, description: Stores nothing if there is an upload with the same name and content., schema: {type: boolean}}
    ContentEncoding:
      name: Content-Encoding
      in: header
      schema: {type: string, enum: [gzip, identity]}

  requestBodies:
    Submission:
      required: true
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Submission"}
          examples:
            huff:
              summary: A third store for a chain (invented data)
              value:
                type: huff
                name: Third store
                problem:
                  demand:
                    - {name: Old Town, x: 4.8, "y": 5.1, weight: 9200}
                    - {name: Harbour, x: 1.4, "y": 2.2, weight: 5200}
                    - {name: University, x: 7.3, "y": 6.8, weight: 6400}
                    - {name: East Mills, x: 8.7, "y": 3.9, weight: 4800}
                  facilities:
                    - {name: High Street, x: 4.2, "y": 4.6, quality: 3.5, chain: Green}
                    - {name: Quay, x: 2.0, "y": 2.9, quality: 1.5, chain: Green}
                    - {name: Ring Road, x: 6.9, "y": 3.1, quality: 4.5, chain: Blue}
                  chain: Green
                  new_facility:
                    quality: {min: 2, max: 2}
            ordered-median:
              summary: The smallest circle round three places, outside a disc (invented data)
              value:
                type: ordered-median
                problem:
                  points: {x: [0, 6, 1], "y": [0, 1, 7]}
                  objective: {kind: center}
                  constraints: ["(x1 - 3)^2 + (x2 - 3)^2 >= 1"]
            semi-obnoxious:
              summary: Near two works and away from a school (invented data)
              value:
                type: semi-obnoxious
                problem:
                  attract: {x: [1, 9], "y": [2, 3], weight: [4, 5]}
                  repel: [{x: 6, "y": 4, weight: 3}]

  responses:
    Job:
      description: The job.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Job"}
    Submission:
      description: The submission.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Submission"}
    Summary:
      description: The summary.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Summary"}
    Healthy:
      description: All is well.
      content:
        application/json:
          schema:
            type: object
            required: [status]
            properties:
              status: {type: string, enum: [ok]}
    NotFound:
      description: There is nothing of that name.
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Error"}
    Invalid:
      description: The submission has faults, of which `errors` lists up to 50.
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Error"}
          example:
            type: about:blank
            title: Unprocessable Entity
            status: 422
            detail: the submission is not valid; errors lists its faults
            errors:
              - {pointer: /problem/demand/3/weight, detail: "must be 0 or more, got -4"}
    Error:
      description: |
        400 for malformed JSON or a bad query parameter, 401 without a live key, 403 for a foreign Host or Origin,
        408 for a slow body, 413 for a body over the limit, 415 for an unknown Content-Encoding,
        429 with `Retry-After` past another limit, 500 for a defect, and 503 with `Retry-After` while the database cannot be reached
        or refuses work. A request that scores or draws gets a 422 if it needs more memory than the server allows.
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Error"}

  schemas:
    Error:
      type: object
      required: [type, title, status, detail]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        detail: {type: string}
        errors: {type: array, maxItems: 50, items: {$ref: "#/components/schemas/Fault"}}

    Fault:
      type: object
      required: [pointer, detail]
      properties:
        pointer: {type: string, description: The place in the submission as an RFC 6901 JSON pointer.}
        detail: {type: string}

    TypeName:
      type: string
      enum: [huff, ordered-median, semi-obnoxious, leader-follower, franchise, expansion, ordered-rational, maximum-capture, p-median, p-center, maximal-covering, set-covering, calibration]

    ProblemType:
      type: object
      required: [name, description, sense, methods, defaults, example]
      properties:
        name: {$ref: "#/components/schemas/TypeName"}
        description: {type: string}
        sense: {type: string, enum: [maximise, minimise]}
        methods:
          type: array
          items:
            type: object
            required: [name, description, exact, parameters]
            properties:
              name: {type: string}
              description: {type: string}
              exact: {type: boolean, description: Whether the method gives a proven bound.}
              parameters:
                type: array
                items:
                  type: object
                  required: [name, description, default]
                  properties:
                    name: {type: string}
                    description: {type: string}
                    default: {}
                    choices: {type: array, items: {type: string}}
                    minimum: {type: number, format: double}
                    maximum: {type: number, format: double}
        defaults: {$ref: "#/components/schemas/Options"}
        example: {$ref: "#/components/schemas/Submission"}

    Status:
      type: string
      enum: [queued, running, succeeded, failed, cancelled]
      description: An infeasible problem or a time limit is a job that succeeded; its result says what happened.

    Job:
      type: object
      required: [id, type, name, status, attempts, progress, error, created_at, started_at, finished_at, links]
      properties:
        id: {type: string, format: uuid}
        type: {$ref: "#/components/schemas/TypeName"}
        name: {type: string}
        status: {$ref: "#/components/schemas/Status"}
        attempts: {type: integer, description: How often a worker has started the job.}
        progress:
          oneOf: [{$ref: "#/components/schemas/Progress"}, {type: "null"}]
        error: {type: [string, "null"], description: Why the job failed.}
        created_at: {type: string, format: date-time}
        started_at: {type: [string, "null"], format: date-time}
        finished_at: {type: [string, "null"], format: date-time}
        links:
          type: object
          required: [self, result, problem, events, cancel]
          properties:
            self: {type: string}
            result: {type: string}
            problem: {type: string}
            events: {type: string}
            cancel: {type: string}
        webhook: {$ref: "#/components/schemas/Delivery"}
        result: {$ref: "#/components/schemas/Result"}

    Webhook:
      type: object
      description: Where to post an Event at the end. The operator must allow its host.
      required: [url]
      additionalProperties: false
      properties:
        url: {type: string, maxLength: 1000}

    Delivery:
      type: object
      description: How a webhook has gone. The time, the response's status and the error are those of the last attempt.
      required: [url, status, attempts, attempted_at, response_status, error]
      properties:
        url: {type: string}
        status: {type: string, enum: [waiting, pending, delivered, failed]}
        attempts: {type: integer}
        attempted_at: {type: [string, "null"], format: date-time}
        response_status: {type: [integer, "null"]}
        error: {type: [string, "null"]}

    Event:
      type: object
      description: What a webhook posts. The figures of a study are those of its unpatched problem.
      required: [event, id, type, name, status, error, outcome, objective, bound, gap, figures, path]
      properties:
        event: {type: string, enum: [job.ended, study.ended]}
        id: {type: string, format: uuid}
        type: {$ref: "#/components/schemas/TypeName"}
        name: {type: string}
        status: {$ref: "#/components/schemas/Status"}
        error: {type: [string, "null"]}
        outcome: {type: [string, "null"]}
        objective: {type: [number, "null"], format: double}
        bound: {type: [number, "null"], format: double}
        gap: {type: [number, "null"], format: double}
        figures: {$ref: "#/components/schemas/Figures"}
        path: {type: string, description: Where the job or the study is on the server.}
        scenarios:
          type: array
          items:
            type: object
            required: [name, job, status, outcome, objective]
            properties:
              name: {type: string}
              job: {type: string, format: uuid}
              status: {$ref: "#/components/schemas/Status"}
              outcome: {type: [string, "null"]}
              objective: {type: [number, "null"], format: double}

    Figures:
      type: array
      description: Numbers that sum up the solution, if there is one.
      items:
        type: object
        required: [label, unit, value]
        properties:
          label: {type: string}
          unit: {type: string, enum: [demand, money, quality, percent, travel, sites, number], description: "What the figure counts, in the problem's own units."}
          value: {type: number, format: double}

    Progress:
      type: object
      required: [objective, bound, gap, elapsed_s]
      properties:
        objective: {type: [number, "null"], format: double}
        bound: {type: [number, "null"], format: double}
        gap: {type: [number, "null"], format: double}
        elapsed_s: {type: number, format: double}
        routed: {type: number, format: double, description: "The share of the routes on a network that are found, before the search begins."}

    Result:
      description: The `type` tells which `solution` it has.
      oneOf:
        - $ref: "#/components/schemas/HuffResult"
        - $ref: "#/components/schemas/OrderedMedianResult"
        - $ref: "#/components/schemas/SemiObnoxiousResult"
        - $ref: "#/components/schemas/LeaderFollowerResult"
        - $ref: "#/components/schemas/FranchiseResult"
        - $ref: "#/components/schemas/ExpansionResult"
        - $ref: "#/components/schemas/OrderedRationalResult"
        - $ref: "#/components/schemas/MaximumCaptureResult"
        - $ref: "#/components/schemas/PMedianResult"
        - $ref: "#/components/schemas/PCenterResult"
        - $ref: "#/components/schemas/MaximalCoveringResult"
        - $ref: "#/components/schemas/SetCoveringResult"
        - $ref: "#/components/schemas/CalibrationResult"
      discriminator:
        propertyName: type
        mapping:
          huff: "#/components/schemas/HuffResult"
          ordered-median: "#/components/schemas/OrderedMedianResult"
          semi-obnoxious: "#/components/schemas/SemiObnoxiousResult"
          leader-follower: "#/components/schemas/LeaderFollowerResult"
          franchise: "#/components/schemas/FranchiseResult"
          expansion: "#/components/schemas/ExpansionResult"
          ordered-rational: "#/components/schemas/OrderedRationalResult"
          maximum-capture: "#/components/schemas/MaximumCaptureResult"
          p-median: "#/components/schemas/PMedianResult"
          p-center: "#/components/schemas/PCenterResult"
          maximal-covering: "#/components/schemas/MaximalCoveringResult"
          set-covering: "#/components/schemas/SetCoveringResult"
          calibration: "#/components/schemas/CalibrationResult"

    HuffResult:
      allOf:
        - $ref: "#/components/schemas/ResultBase"
        - type: object
          required: [type, solution]
          properties:
            type: {type: string, enum: [huff]}
            solution: {oneOf: [{$ref: "#/components/schemas/HuffSolution"}, {type: "null"}]}
    OrderedMedianResult:
      allOf:
        - $ref: "#/components/schemas/ResultBase"
        - type: object
          required: [type, solution]
          properties:
            type: {type: string, enum: [ordered-median]}
            solution: {oneOf: [{$ref: "#/components/schemas/OrderedMedianSolution"}, {type: "null"}]}
    SemiObnoxiousResult:
      allOf:
        - $ref: "#/components/schemas/ResultBase"
        - type: object
          required: [type, solution]
          properties:
            type: {type: string, enum: [semi-obnoxious]}
            solution: {oneOf: [{$ref: "#/components/schemas/SemiObnoxiousSolution"}, {type: "null"}]}
    LeaderFollowerResult:
      allOf:
        - $ref: "#/components/schemas/ResultBase"
        - type: object
          required: [type, solution]
          properties:
            type: {type: string, enum: [leader-follower]}
            solution: {oneOf: [{$ref: "#/components/schemas/LeaderFollowerSolution"}, {type: "null"}]}
    FranchiseResult:
      allOf:
        - $ref: "#/components/schemas/ResultBase"
        - type: object
          required: [type, solution]
          properties:
            type: {type: string, enum: [franchise]}
            solution: {oneOf: [{$ref: "#/components/schemas/FranchiseSolution"}, {type: "null"}]}
    ExpansionResult:
      allOf:
        - $ref: "#/components/schemas/ResultBase"
        - type: object
          required: [type, solution]
          properties:
            type: {type: string, enum: [expansion]}
            solution: {oneOf: [{$ref: "#/components/schemas/ExpansionSolution"}, {type: "null"}]}
    OrderedRationalResult:
      allOf:
        - $ref: "#/components/schemas/ResultBase"
        - type: object
          required: [type, solution]
          properties:
            type: {type: string, enum: [ordered-rational]}
            solution: {oneOf: [{$ref: "#/components/schemas/OrderedRationalSolution"}, {type: "null"}]}
    MaximumCaptureResult:
      allOf:
        - $ref: "#/components/schemas/ResultBase"
        - type: object
          required: [type, solution]
          properties:
            type: {type: string, enum: [maximum-capture]}
            solution: {oneOf: [{$ref: "#/components/schemas/MaximumCaptureSolution"}, {type: "null"}]}
    PMedianResult:
      allOf:
        - $ref: "#/components/schemas/ResultBase"
        - type: object
          required: [type, solution]
          properties:
            type: {type: string, enum: [p-median]}
            solution: {oneOf: [{$ref: "#/components/schemas/AllocationSolution"}, {type: "null"}]}
    PCenterResult:
      allOf:
        - $ref: "#/components/schemas/ResultBase"
        - type: object
          required: [type, solution]
          properties:
            type: {type: string, enum: [p-center]}
            solution: {oneOf: [{$ref: "#/components/schemas/AllocationSolution"}, {type: "null"}]}
    MaximalCoveringResult:
      allOf:
        - $ref: "#/components/schemas/ResultBase"
        - type: object
          required: [type, solution]
          properties:
            type: {type: string, enum: [maximal-covering]}
            solution: {oneOf: [{$ref: "#/components/schemas/AllocationSolution"}, {type: "null"}]}
    SetCoveringResult:
      allOf:
        - $ref: "#/components/schemas/ResultBase"
        - type: object
          required: [type, solution]
          properties:
            type: {type: string, enum: [set-covering]}
            solution: {oneOf: [{$ref: "#/components/schemas/AllocationSolution"}, {type: "null"}]}
    CalibrationResult:
      allOf:
        - $ref: "#/components/schemas/ResultBase"
        - type: object
          required: [type, solution]
          properties:
            type: {type: string, enum: [calibration]}
            solution: {oneOf: [{$ref: "#/components/schemas/CalibrationSolution"}, {type: "null"}]}

    ResultBase:
      type: object
      description: What the results of all types have.
      required: [outcome, stopped_by, method, objective, bound, gap, warnings, trace, metrics]
      properties:
        outcome:
          type: string
          enum: [optimal, feasible, infeasible, unbounded, unknown]
          description: |
            `optimal`: the bound is proven and within the requested gap. `feasible`: any other solution.
            `infeasible` and `unbounded` are proven. `unknown`: the search stopped with nothing.
        stopped_by: {type: string, enum: [gap, converged, time_limit, memory_limit, cancel]}
        method: {type: string, description: The method that ran.}
        objective: {type: [number, "null"], format: double, description: The model's value at the solution.}
        bound: {type: [number, "null"], format: double, description: A value that no solution beats.}
        gap:
          type: [number, "null"]
          format: double
          description: "|bound − objective| / max(|objective|, a thousandth of the sum of the absolute values of the objective's parts)."
        warnings: {type: array, items: {type: string}}
        tables:
          type: object
          description: How each table from a file was read, by its member of the problem.
          additionalProperties:
            type: object
            required: [rows, columns]
            properties:
              rows: {type: integer}
              columns: {type: object, additionalProperties: {type: string}, description: The header that was used for each role.}
              crs: {type: string}
              skipped_rows: {type: integer}
              skipped_weight: {type: number, format: double, description: As much of the skipped rows' weight as could be read.}
        coordinates:
          type: object
          description: If the locations are in a known projected system, that system, and the solution's new places in degrees too.
          required: [crs, unit, places]
          properties:
            crs: {type: string}
            unit: {type: string}
            places:
              type: array
              items:
                type: object
                required: [role, location, lon, lat]
                properties:
                  role: {type: string}
                  name: {type: string}
                  location: {$ref: "#/components/schemas/Numbers"}
                  lon: {type: number, format: double}
                  lat: {type: number, format: double}
        trace: {type: array, maxItems: 200, items: {$ref: "#/components/schemas/Progress"}}
        metrics:
          type: object
          required: [queue_s, solve_s, cpu_s, threads, workers, evaluations, nodes]
          properties:
            queue_s: {type: number, format: double, description: Seconds from submission to the first start.}
            solve_s: {type: number, format: double, description: Wall seconds from the decoded submission to the result.}
            cpu_s: {type: number, format: double, description: Processor seconds of the solve's threads.}
            threads: {type: integer}
            workers: {type: integer}
            evaluations: {type: integer, format: int64, description: Computations of the objective or of a bound on it.}
            nodes: {type: integer, format: int64, description: Boxes that branch and bound examined or `moment-sdp` relaxed.}
            shares:
              type: array
              description: Each worker's part, if several took part. `cpu_s`, `evaluations` and `nodes` are then the leading worker's alone.
              items:
                type: object
                required: [worker, solve_s, pieces, exchanges, bytes]
                properties:
                  worker: {type: string, description: As in that worker's log.}
                  solve_s: {type: number, format: double, description: Wall seconds of its pieces.}
                  pieces: {type: integer}
                  exchanges: {type: integer, description: Its updates of the shared state.}
                  bytes: {type: integer, format: int64, description: What those read.}

    Solution:
      anyOf:
        - $ref: "#/components/schemas/HuffSolution"
        - $ref: "#/components/schemas/SemiObnoxiousSolution"
        - $ref: "#/components/schemas/OrderedMedianSolution"
        - $ref: "#/components/schemas/LeaderFollowerSolution"
        - $ref: "#/components/schemas/FranchiseSolution"
        - $ref: "#/components/schemas/ExpansionSolution"
        - $ref: "#/components/schemas/OrderedRationalSolution"
        - $ref: "#/components/schemas/MaximumCaptureSolution"
        - $ref: "#/components/schemas/AllocationSolution"
        - $ref: "#/components/schemas/CalibrationSolution"
        - {type: "null"}

    Plan:
      type: object
      description: A solution in its type's form. Only the locations, qualities, chosen sites and open stores are read. An expansion, or a choice among candidates, may have no field that its solution lacks.
      additionalProperties: true

    EvaluationRequest:
      type: object
      required: [type, problem, solution]
      additionalProperties: false
      properties:
        type: {$ref: "#/components/schemas/TypeName"}
        name: {$ref: "#/components/schemas/Name"}
        problem: {type: object, additionalProperties: true, description: As in a Submission.}
        options: {$ref: "#/components/schemas/Options"}
        solution: {$ref: "#/components/schemas/Plan"}

    Evaluation:
      type: object
      required: [objective, feasible, violations, solution]
      properties:
        objective: {type: [number, "null"], format: double, description: Null where the model has no finite value.}
        feasible: {type: boolean}
        violations: {type: array, items: {type: string}}
        solution: {$ref: "#/components/schemas/Solution"}

    StudyRequest:
      type: object
      description: A submission with either `scenarios` or a `sweep`.
      required: [type, problem]
      additionalProperties: false
      properties:
        type: {$ref: "#/components/schemas/TypeName"}
        name: {$ref: "#/components/schemas/Name"}
        problem: {type: object, additionalProperties: true, description: As in a Submission.}
        options: {$ref: "#/components/schemas/Options"}
        webhook: {$ref: "#/components/schemas/Webhook"}
        scenarios:
          type: array
          minItems: 1
          maxItems: 1000
          items:
            type: object
            required: [patch]
            additionalProperties: false
            properties:
              name: {$ref: "#/components/schemas/Name"}
              patch: {type: object, additionalProperties: true, description: An RFC 7396 patch of the problem.}
        sweep:
          type: object
          description: A scenario for each value of one setting. Give `values`, or `from` and `to`; or neither, for each of the `attraction_scenarios` alone.
          required: [setting]
          additionalProperties: false
          properties:
            setting: {type: string, description: "A member of the problem, such as `count` or `attraction.decay_rate`."}
            values: {type: array, minItems: 1, maxItems: 1000, items: {type: number, format: double}}
            from: {type: number, format: double}
            to: {type: number, format: double}
            step: {type: number, format: double, exclusiveMinimum: 0, description: The default is 1.}

    Study:
      type: object
      description: A listing leaves out `base` and `scenarios`.
      required: [id, type, name, status, created_at]
      properties:
        id: {type: string, format: uuid}
        type: {$ref: "#/components/schemas/TypeName"}
        name: {type: string}
        status: {$ref: "#/components/schemas/Status"}
        created_at: {type: string, format: date-time}
        webhook: {$ref: "#/components/schemas/Delivery"}
        base: {$ref: "#/components/schemas/Scenario"}
        scenarios: {type: array, items: {$ref: "#/components/schemas/Scenario"}}

    Scenario:
      type: object
      required: [name, job, status, outcome, objective, solution, base_plan_objective, base_plan_feasible]
      properties:
        name: {type: string}
        job: {type: string, format: uuid}
        status: {$ref: "#/components/schemas/Status"}
        outcome: {type: [string, "null"]}
        objective: {type: [number, "null"], format: double}
        solution: {$ref: "#/components/schemas/Solution"}
        base_plan_objective: {type: [number, "null"], format: double, description: The unpatched problem's plan as scored under this scenario.}
        site_names: {type: array, items: {type: string}, description: The candidates that its solution chooses.}
        locations: {type: array, items: {$ref: "#/components/schemas/Numbers"}, description: Those of its new facilities.}
        base_plan_feasible: {type: [boolean, "null"], description: Whether that plan is allowed in this scenario.}

    Dataset:
      type: object
      required: [id, name, rows, columns, headers, warnings, created_at]
      properties:
        id: {type: string, format: uuid}
        name: {type: string}
        rows: {type: integer}
        columns: {type: object, additionalProperties: {type: string}, description: The header that was chosen for each role.}
        headers: {type: array, items: {type: string}}
        crs: {type: string, description: The coordinate system that the file or its upload has stated.}
        warnings: {type: array, items: {type: string}}
        created_at: {type: string, format: date-time}

    Network:
      type: object
      required: [id, name, nodes, ways, restrictions, box, km, attribution, created_at]
      properties:
        id: {type: string, format: uuid}
        name: {type: string}
        nodes: {type: integer, format: int64}
        ways: {type: integer}
        restrictions: {type: integer, description: The rules on turning.}
        box: {$ref: "#/components/schemas/Numbers"}
        km: {type: object, description: The length of the ways that each mode may use., additionalProperties: {type: number, format: double}}
        attribution: {type: string}
        created_at: {type: string, format: date-time}

    DatasetTable:
      type: object
      required: [dataset]
      additionalProperties: false
      properties:
        dataset: {type: string, format: uuid}
        columns: {type: object, additionalProperties: {type: [string, "null"]}, description: The header for a role such as `weight`; null for none.}
        crs: {$ref: "#/components/schemas/CRS"}
        skip_bad_rows: {type: boolean, description: "Leaves out the rows that cannot be read, and counts them."}
        defaults: {type: object, additionalProperties: {type: number, format: double}, description: "A number for a role such as `quality`, where its cell is empty or it has no column."}

    DatasetPairs:
      type: object
      required: [dataset]
      additionalProperties: false
      properties:
        dataset: {type: string, format: uuid}
        columns: {type: object, additionalProperties: {type: [string, "null"]}, description: "The header for `origin`, `destination`, and `cost` or `count`."}

    DatasetArea:
      type: object
      description: The polygons of a dataset, as one region.
      required: [dataset]
      additionalProperties: false
      properties:
        dataset: {type: string, format: uuid}
        crs: {$ref: "#/components/schemas/CRS"}

    CRS:
      description: A coordinate system, as a code such as `EPSG:27700`, as WKT, or as the object that GIS programs write.
      anyOf:
        - {type: string}
        - {type: integer}
        - {type: object, additionalProperties: true}

    Map:
      type: object
      description: A problem in its first two coordinates. A box is west, south, east and north.
      required: [type, sense, geographic, box, layers, outlines, figures, heat]
      properties:
        type: {$ref: "#/components/schemas/TypeName"}
        sense: {type: string, enum: [maximise, minimise]}
        geographic: {type: boolean}
        crs: {type: string, description: "The projected system of the places, if that is known."}
        kilometres: {type: number, format: double, description: The length of a unit of that system.}
        degrees:
          type: object
          description: In that system, the longitude and latitude of each node of a square grid, row by row from the south-west.
          required: [box, side, places]
          properties:
            box: {$ref: "#/components/schemas/Numbers"}
            side: {type: integer}
            places: {type: array, items: {$ref: "#/components/schemas/Position"}}
        box: {$ref: "#/components/schemas/Numbers"}
        chains: {type: object, additionalProperties: {type: string}, description: "That of each facility in the layers, by its row."}
        radius: {type: number, format: double, description: "The reach of a site, in straight lines."}
        shares:
          type: array
          description: In a market of straight lines, the part of each drawn row's demand that goes to the new stores.
          items:
            type: object
            required: [row, site, share]
            properties:
              row: {type: integer}
              site: {type: integer, description: "The new store that gets the most, counted from 0."}
              share: {type: number, format: double}
        layers:
          type: array
          items:
            type: object
            required: [role, table, total, places]
            properties:
              table: {type: string, description: The member of the problem that holds these places.}
              role: {type: string, enum: [demand, own, rival, points, attract, repel, candidates]}
              total: {type: integer, description: How many places there were before they were thinned to 5000.}
              sum: {type: number, format: double, description: That of all their sizes.}
              places:
                type: array
                items:
                  type: object
                  required: [row, x, "y", size]
                  properties: {row: {type: integer}, x: {type: number, format: double}, "y": {type: number, format: double}, size: {type: number, format: double}, name: {type: string}}
        outlines:
          type: array
          items:
            type: object
            required: [role, rings]
            properties:
              role: {type: string, enum: [region, exclude]}
              rings: {type: array, items: {type: array, items: {$ref: "#/components/schemas/Position"}}}
        figures: {$ref: "#/components/schemas/Figures"}
        heat:
          type: [object, "null"]
          description: The objective with the new facility in each cell of a square grid, row by row from the south-west; null where it may not stand.
          required: [box, side, values]
          properties:
            box: {$ref: "#/components/schemas/Numbers"}
            side: {type: integer}
            values: {type: array, items: {type: [number, "null"], format: double}}
        links:
          type: array
          description: The rows of demand, thinned as the layers are, each with the site that the solution sends it to.
          items:
            type: object
            required: [row, weight, site, travel]
            properties:
              row: {type: integer}
              name: {type: string}
              weight: {type: number, format: double}
              site: {type: [integer, "null"], description: The candidate's row.}
              site_name: {type: string}
              travel: {type: [number, "null"], format: double}
              from: {$ref: "#/components/schemas/Numbers"}
              to: {$ref: "#/components/schemas/Numbers"}
        roads:
          type: array
          description: The roads around the places, if the problem travels on a network. The lesser classes are left out first.
          items:
            type: object
            required: [class, points]
            properties:
              class: {type: string}
              points: {type: array, items: {$ref: "#/components/schemas/Numbers"}}
        catchments:
          type: array
          description: The area from which each chosen site is the nearest of them by road.
          items:
            type: object
            required: [site, longest, polygons]
            properties:
              site: {type: integer, description: The candidate's row.}
              site_name: {type: string}
              longest: {type: number, format: double, description: The highest cost of travel within it.}
              polygons: {type: array, items: {$ref: "#/components/schemas/Rings"}}
        attribution: {type: string, description: The credit to show with the roads.}

    Preview:
      type: object
      required: [map, tables, errors, warnings]
      properties:
        map: {$ref: "#/components/schemas/Map"}
        tables:
          type: object
          description: Each table from a file, by its member of the problem.
          additionalProperties:
            type: object
            required: [columns, doubts, warnings]
            properties:
              columns: {type: object, additionalProperties: {type: string}, description: The header of each role.}
              doubts: {type: object, additionalProperties: {type: array, items: {type: string}}, description: The headers of each role that several fit.}
              warnings: {type: array, items: {type: string}}
        errors: {type: array, items: {$ref: "#/components/schemas/Fault"}}
        warnings: {type: array, items: {type: string}}

    Summary:
      type: object
      description: A result for a reader. Its wording may change; programs should read the result.
      required: [name, question, verdict, headline, objective, score, figures, marks, tables, chart, assumptions, caveats, data, warnings, proof]
      properties:
        name: {type: string}
        question: {type: string}
        verdict: {type: string}
        headline: {type: string}
        objective: {$ref: "#/components/schemas/SummaryColumn"}
        score:
          oneOf: [{$ref: "#/components/schemas/SummaryFigure"}, {type: "null"}]
        figures: {type: array, items: {$ref: "#/components/schemas/SummaryFigure"}}
        marks:
          type: array
          items:
            type: object
            required: [role, label, name, location]
            properties:
              role: {type: string, description: "site, runner_up, follower, front or closed."}
              label: {type: string}
              name: {type: string}
              location: {type: [array, "null"], items: {type: number, format: double}}
              row: {type: integer}
        tables:
          type: array
          items:
            type: object
            required: [title, columns, rows, total]
            properties:
              title: {type: string}
              columns: {type: array, items: {$ref: "#/components/schemas/SummaryColumn"}}
              rows: {type: array, maxItems: 200, items: {type: array, items: {type: string}}}
              total: {type: integer}
        chart:
          type: [object, "null"]
          required: [title, x, "y", diagonal, points]
          properties:
            title: {type: string}
            x: {type: string}
            "y": {type: string}
            diagonal: {type: boolean, description: Whether points on the diagonal are ideal.}
            points:
              type: array
              items:
                type: object
                required: [name, x, "y"]
                properties: {name: {type: string}, x: {type: number, format: double}, "y": {type: number, format: double}}
        assumptions: {$ref: "#/components/schemas/Facts"}
        data: {$ref: "#/components/schemas/Facts"}
        caveats: {type: array, items: {type: string}, description: What the proof does not cover.}
        warnings: {type: array, items: {type: string}, description: "For your own plan, the rules that it breaks."}
        proof: {type: string}

    SummaryFigure:
      type: object
      required: [label, value, text, unit]
      properties:
        label: {type: string}
        value: {type: number, format: double, description: In the unit.}
        text: {type: string, description: "The value, rounded."}
        unit: {type: string}

    SummaryColumn:
      type: object
      required: [title, numeric, factor]
      properties:
        title: {type: string}
        numeric: {type: boolean}
        factor: {type: number, format: double, description: Takes the problem's own numbers to the unit in the title.}

    Facts:
      type: array
      items:
        type: object
        required: [label, text]
        properties: {label: {type: string}, text: {type: string}}

    Submission:
      oneOf:
        - $ref: "#/components/schemas/HuffSubmission"
        - $ref: "#/components/schemas/OrderedMedianSubmission"
        - $ref: "#/components/schemas/SemiObnoxiousSubmission"
        - $ref: "#/components/schemas/LeaderFollowerSubmission"
        - $ref: "#/components/schemas/FranchiseSubmission"
        - $ref: "#/components/schemas/ExpansionSubmission"
        - $ref: "#/components/schemas/OrderedRationalSubmission"
        - $ref: "#/components/schemas/MaximumCaptureSubmission"
        - $ref: "#/components/schemas/PMedianSubmission"
        - $ref: "#/components/schemas/PCenterSubmission"
        - $ref: "#/components/schemas/MaximalCoveringSubmission"
        - $ref: "#/components/schemas/SetCoveringSubmission"
        - $ref: "#/components/schemas/CalibrationSubmission"
      discriminator:
        propertyName: type
        mapping:
          huff: "#/components/schemas/HuffSubmission"
          ordered-median: "#/components/schemas/OrderedMedianSubmission"
          semi-obnoxious: "#/components/schemas/SemiObnoxiousSubmission"
          leader-follower: "#/components/schemas/LeaderFollowerSubmission"
          franchise: "#/components/schemas/FranchiseSubmission"
          expansion: "#/components/schemas/ExpansionSubmission"
          ordered-rational: "#/components/schemas/OrderedRationalSubmission"
          maximum-capture: "#/components/schemas/MaximumCaptureSubmission"
          p-median: "#/components/schemas/PMedianSubmission"
          p-center: "#/components/schemas/PCenterSubmission"
          maximal-covering: "#/components/schemas/MaximalCoveringSubmission"
          set-covering: "#/components/schemas/SetCoveringSubmission"
          calibration: "#/components/schemas/CalibrationSubmission"

    Name: {type: string, maxLength: 1000, description: A label for the job.}

    Options:
      type: object
      additionalProperties: false
      properties:
        method: {type: string, description: "One of the type's methods. See /v1/problem-types. The default is auto."}
        gap: {type: number, format: double, minimum: 0, maximum: 1, description: "The relative gap at which an exact method stops. The default is 1e-6."}
        time_limit_s: {type: number, format: double, exclusiveMinimum: 0, maximum: 31536000, description: The default is 60.}
        seed: {type: integer, format: int64, description: "Starts the random numbers of a method that uses any. The default is 1."}
        threads: {type: integer, minimum: 0, maximum: 4096, description: "The most threads to use; 0 is all that the worker has. The default is 0."}
        workers: {type: integer, minimum: 1, maximum: 4096, description: "The most worker processes to use. Up to 64 take part. The default is 1."}
        parameters: {type: object, additionalProperties: true, description: The method's own settings. See /v1/problem-types.}

    # Tables and regions

    Label: {type: [string, number, "null"]}
    RowName: {type: [string, number]}
    Amount: {type: number, format: double, minimum: 0}
    Amounts: {type: array, items: {$ref: "#/components/schemas/Amount"}}
    Numbers: {type: array, items: {type: number, format: double}}
    Position: {type: array, minItems: 2, items: {type: number, format: double}, description: "[x, y], or [longitude, latitude]."}

    PlaceRow:
      type: object
      description: A row's place is `x` and `y`, or `coords`, or `lon` and `lat` in degrees. Unknown columns are labels.
      additionalProperties: true
      properties:
        name: {$ref: "#/components/schemas/Label"}
        x: {type: number, format: double}
        "y": {type: number, format: double}
        z: {type: number, format: double}
        coords: {$ref: "#/components/schemas/Numbers"}
        lon: {type: number, format: double, minimum: -360, maximum: 360}
        lat: {type: number, format: double, minimum: -90, maximum: 90}

    PlaceColumns:
      type: object
      description: The cells of each column, in arrays of equal length.
      additionalProperties: {type: array, items: {}}
      properties:
        name: {type: array, items: {$ref: "#/components/schemas/Label"}}
        x: {$ref: "#/components/schemas/Numbers"}
        "y": {$ref: "#/components/schemas/Numbers"}
        z: {$ref: "#/components/schemas/Numbers"}
        coords: {type: array, items: {$ref: "#/components/schemas/Numbers"}}
        lon: {$ref: "#/components/schemas/Numbers"}
        lat: {$ref: "#/components/schemas/Numbers"}
        crs: {$ref: "#/components/schemas/CRS"}

    FeatureTable:
      type: object
      description: |
        A GeoJSON FeatureCollection whose properties are the columns. A polygon stands at its centroid.
        The coordinates are degrees, unless `crs` names a projected system.
      required: [type, features]
      properties:
        type: {type: string, enum: [FeatureCollection]}
        crs: {$ref: "#/components/schemas/CRS"}
        features:
          type: array
          items:
            type: object
            required: [geometry]
            properties:
              type: {type: string, enum: [Feature]}
              geometry:
                oneOf:
                  - $ref: "#/components/schemas/Point"
                  - $ref: "#/components/schemas/Polygon"
                  - $ref: "#/components/schemas/MultiPolygon"
              properties: {type: [object, "null"], additionalProperties: true}

    PointTable:
      description: Places with weights.
      anyOf:
        - type: array
          items:
            allOf:
              - $ref: "#/components/schemas/PlaceRow"
              - type: object
                properties:
                  weight: {type: number, format: double, minimum: 0, description: The default is 1.}
        - allOf:
            - $ref: "#/components/schemas/PlaceColumns"
            - type: object
              properties:
                weight: {$ref: "#/components/schemas/Amounts"}
        - $ref: "#/components/schemas/FeatureTable"
        - $ref: "#/components/schemas/DatasetTable"

    Point:
      type: object
      required: [type, coordinates]
      properties:
        type: {type: string, enum: [Point]}
        coordinates: {$ref: "#/components/schemas/Position"}
    Rings:
      type: array
      description: The outer ring, and then the holes.
      minItems: 1
      items: {type: array, minItems: 3, items: {$ref: "#/components/schemas/Position"}}
    Polygon:
      type: object
      required: [type, coordinates]
      properties:
        type: {type: string, enum: [Polygon]}
        coordinates: {$ref: "#/components/schemas/Rings"}
    MultiPolygon:
      type: object
      required: [type, coordinates]
      properties:
        type: {type: string, enum: [MultiPolygon]}
        coordinates: {type: array, items: {$ref: "#/components/schemas/Rings"}}
    AreaFeature:
      type: object
      required: [type, geometry]
      properties:
        type: {type: string, enum: [Feature]}
        geometry:
          oneOf: [{$ref: "#/components/schemas/Polygon"}, {$ref: "#/components/schemas/MultiPolygon"}]
    AreaCollection:
      type: object
      required: [type, features]
      properties:
        type: {type: string, enum: [FeatureCollection]}
        features: {type: array, minItems: 1, items: {$ref: "#/components/schemas/AreaFeature"}}
    Box:
      type: object
      required: [box]
      additionalProperties: false
      properties:
        crs: {$ref: "#/components/schemas/CRS"}
        box:
          type: array
          description: The low corner and the high corner. In degrees, a box from 177 to -178 crosses the antimeridian.
          minItems: 2
          maxItems: 2
          items: {$ref: "#/components/schemas/Numbers"}
    Region:
      description: An area with its border, in the coordinates of the first table unless it has a `crs`. The default is the bounding box of the points.
      oneOf:
        - $ref: "#/components/schemas/Box"
        - $ref: "#/components/schemas/Polygon"
        - $ref: "#/components/schemas/MultiPolygon"
        - $ref: "#/components/schemas/AreaFeature"
        - $ref: "#/components/schemas/AreaCollection"
        - $ref: "#/components/schemas/DatasetArea"
    Exclusions:
      type: array
      description: Regions whose interior is forbidden.
      items: {$ref: "#/components/schemas/Region"}

    # The market

    DemandTable:
      description: Who spends what where. The columns after `perception` override a problem-wide value for their row.
      anyOf:
        - type: array
          minItems: 1
          items:
            allOf:
              - $ref: "#/components/schemas/PlaceRow"
              - type: object
                properties:
                  weight: {type: number, format: double, minimum: 0, description: The default is 1.}
                  perception: {type: number, format: double, minimum: 0, description: "Multiplies a new facility's attraction. The default is 1."}
                  min_distance: {$ref: "#/components/schemas/Amount"}
                  spread: {$ref: "#/components/schemas/Amount"}
                  decay_rate: {type: number, format: double, exclusiveMinimum: 0}
                  cost_offset: {$ref: "#/components/schemas/Amount"}
                  cost_exponent: {type: number, format: double, exclusiveMinimum: 0, maximum: 32}
                  follower_cost_offset: {$ref: "#/components/schemas/Amount"}
                  follower_cost_exponent: {type: number, format: double, exclusiveMinimum: 0, maximum: 32}
                  spending_rate: {type: number, format: double, exclusiveMinimum: 0}
                  spending_shift: {type: number, format: double, minimum: -200, maximum: 200}
                  weight_min: {type: number, format: double, minimum: 0, description: "The least that the row spends with variable spending. The default is 0."}
                  weight_max: {type: number, format: double, minimum: 0, description: The most. The default makes the mean over the row's range of attraction its weight.}
        - allOf:
            - $ref: "#/components/schemas/PlaceColumns"
            - type: object
              properties:
                weight: {$ref: "#/components/schemas/Amounts"}
                perception: {$ref: "#/components/schemas/Amounts"}
                min_distance: {$ref: "#/components/schemas/Amounts"}
                spread: {$ref: "#/components/schemas/Amounts"}
                decay_rate: {$ref: "#/components/schemas/Amounts"}
                cost_offset: {$ref: "#/components/schemas/Amounts"}
                cost_exponent: {$ref: "#/components/schemas/Amounts"}
                follower_cost_offset: {$ref: "#/components/schemas/Amounts"}
                follower_cost_exponent: {$ref: "#/components/schemas/Amounts"}
                spending_rate: {$ref: "#/components/schemas/Amounts"}
                spending_shift: {$ref: "#/components/schemas/Numbers"}
                weight_min: {$ref: "#/components/schemas/Amounts"}
                weight_max: {$ref: "#/components/schemas/Amounts"}
        - $ref: "#/components/schemas/FeatureTable"
        - $ref: "#/components/schemas/DatasetTable"

    FacilityTable:
      description: The existing facilities. Each needs a `quality` or a `perceived_quality`. The costs and `quality_max` are for an expansion's own facilities.
      anyOf:
        - type: array
          items:
            allOf:
              - $ref: "#/components/schemas/PlaceRow"
              - type: object
                properties:
                  quality: {$ref: "#/components/schemas/Amount"}
                  chain: {$ref: "#/components/schemas/Label"}
                  perceived_quality:
                    type: [array, "null"]
                    items: {$ref: "#/components/schemas/Amount"}
                    description: One number for each demand row, in place of `quality`.
                  fixed_cost: {$ref: "#/components/schemas/Amount"}
                  closing_cost: {$ref: "#/components/schemas/Amount"}
                  operating_cost: {$ref: "#/components/schemas/Amount"}
                  change_cost: {$ref: "#/components/schemas/Amount"}
                  quality_max: {$ref: "#/components/schemas/Amount"}
                  downgrade_divisor: {$ref: "#/components/schemas/Amount"}
                  saving: {type: [number, "null"], format: double, minimum: 0, description: "In maximum-capture, lets an own facility close, and is what that saves."}
                  sales: {type: [number, "null"], format: double, exclusiveMinimum: 0, description: "In a calibration, what the store sells, if that is known."}
        - allOf:
            - $ref: "#/components/schemas/PlaceColumns"
            - type: object
              properties:
                quality: {$ref: "#/components/schemas/Amounts"}
                chain: {type: array, items: {$ref: "#/components/schemas/Label"}}
                fixed_cost: {$ref: "#/components/schemas/Amounts"}
                closing_cost: {$ref: "#/components/schemas/Amounts"}
                operating_cost: {$ref: "#/components/schemas/Amounts"}
                change_cost: {$ref: "#/components/schemas/Amounts"}
                quality_max: {$ref: "#/components/schemas/Amounts"}
                downgrade_divisor: {$ref: "#/components/schemas/Amounts"}
                saving: {type: array, items: {type: [number, "null"], format: double, minimum: 0}}
                sales: {type: array, items: {type: [number, "null"], format: double, exclusiveMinimum: 0}}
                perceived_quality: {type: array, items: {type: [array, "null"], items: {$ref: "#/components/schemas/Amount"}}}
        - $ref: "#/components/schemas/FeatureTable"
        - $ref: "#/components/schemas/DatasetTable"

    Chain:
      type: [string, number, "null"]
      description: The chain of the user's own facilities. Without it, the user is a newcomer.
    MinDistance:
      type: number
      format: double
      minimum: 0
      description: How far a new facility keeps from each demand row. The default is a quarter of the row's distance to the nearest other demand place, or 0 where a spread is given.
    DemandScale: {type: number, format: double, exclusiveMinimum: 0, description: "Multiplies every weight. The default is 1."}

    Attraction:
      type: object
      description: A facility attracts a row by quality^quality_exponent / g(distance).
      additionalProperties: false
      properties:
        decay: {type: string, enum: [power, exponential], description: "g(d) is d^decay_rate, or exp(decay_rate·d). The default is power."}
        decay_rate: {type: number, format: double, exclusiveMinimum: 0, description: "At most 32 for power decay. The default is 2."}
        quality_exponent: {type: number, format: double, minimum: 0, maximum: 8, description: The default is 1.}
        axis_weights:
          type: array
          description: b₁ and b₂ in the distance √(b₁Δx² + b₂Δy²). The default is 1 for both.
          minItems: 2
          maxItems: 2
          items: {type: number, format: double, minimum: 1.0e-9, maximum: 1.0e+9}
        floor: {type: boolean, description: "Whether an existing facility counts as at least min_distance away. The default is true."}
        spread:
          description: >-
            Treats each demand row as an area: g gets √(d² + spread²) in place of d. `auto` is half the row's distance to the
            nearest other demand place. The default is 0. Where it is given, min_distance defaults to 0.
          anyOf:
            - {type: number, format: double, minimum: 0}
            - {type: string, enum: [auto]}
        chain_effects:
          type: object
          description: For each chain that it names, a factor on the attraction of its facilities, new ones too. The default is 1.
          additionalProperties: {type: number, format: double, minimum: 1.0e-30, maximum: 1.0e+9}

    Spending:
      type: object
      additionalProperties: false
      properties:
        model:
          type: string
          enum: [fixed, linear, exponential, logistic]
          description: |
            `fixed`, the default, spends the weight. The others spend weight_min + (weight_max − weight_min)·e(U) at the total attraction U,
            where e is min(1, rate·U), 1 − exp(−rate·U), or 1/(1 + exp(shift + rate/U)).
        rate: {type: number, format: double, exclusiveMinimum: 0, description: "Required, except for `linear`, where it defaults to 1 over the row's highest U."}
        shift: {type: number, format: double, minimum: -200, maximum: 200, description: The default is 0.}

    NewFacility:
      type: object
      required: [quality]
      additionalProperties: false
      properties:
        region: {$ref: "#/components/schemas/Region"}
        exclude: {$ref: "#/components/schemas/Exclusions"}
        quality: {$ref: "#/components/schemas/QualityRange"}
        margin: {type: number, format: double, minimum: 0, description: "Income from a unit of captured demand. The default is 1."}
        operating_cost: {type: number, format: double, minimum: 0, description: "Cost of a unit of quality. The default is 0."}
        site_cost: {$ref: "#/components/schemas/SiteCost"}
        quality_cost: {$ref: "#/components/schemas/QualityCost"}

    Follower:
      type: object
      required: [quality]
      additionalProperties: false
      properties:
        chain: {type: [string, number, "null"], description: By default it owns every facility that is not the user's.}
        region: {$ref: "#/components/schemas/Region"}
        exclude: {$ref: "#/components/schemas/Exclusions"}
        quality: {$ref: "#/components/schemas/QualityRange"}
        margin: {type: number, format: double, minimum: 0, description: "Income from a unit of captured demand. The default is 1."}
        operating_cost: {type: number, format: double, minimum: 0, description: "Cost of a unit of quality. The default is 0."}
        site_cost: {$ref: "#/components/schemas/SiteCost"}
        quality_cost: {$ref: "#/components/schemas/QualityCost"}

    QualityRange:
      type: object
      description: The range of the quality. Equal ends fix it.
      required: [min, max]
      additionalProperties: false
      properties:
        min: {type: number, format: double, exclusiveMinimum: 0}
        max: {type: number, format: double, exclusiveMinimum: 0}

    SiteCost:
      type: object
      description: scale·Σ weight / (distance^exponent + offset). Without it there is no such cost.
      additionalProperties: false
      properties:
        scale: {type: number, format: double, minimum: 0, description: The default is 1.}
        exponent: {type: number, format: double, exclusiveMinimum: 0, maximum: 32, description: The default is 2.}
        offset: {type: number, format: double, minimum: 0, description: The default is 1.}

    QualityCost:
      type: object
      description: exp(quality/scale + shift) − exp(shift). Without it there is no such cost.
      required: [scale, shift]
      additionalProperties: false
      properties:
        scale: {type: number, format: double, exclusiveMinimum: 0}
        shift: {type: number, format: double, minimum: -200, maximum: 200}

    # huff

    HuffSubmission:
      type: object
      required: [type, problem]
      additionalProperties: false
      properties:
        type: {type: string, enum: [huff]}
        name: {$ref: "#/components/schemas/Name"}
        problem: {$ref: "#/components/schemas/HuffProblem"}
        options: {$ref: "#/components/schemas/Options"}
        webhook: {$ref: "#/components/schemas/Webhook"}

    HuffProblem:
      type: object
      description: Maximise margin·(demand captured by the whole chain) − cost, over one new facility's place and quality.
      required: [demand, facilities, new_facility]
      additionalProperties: false
      properties:
        demand: {$ref: "#/components/schemas/DemandTable"}
        facilities: {$ref: "#/components/schemas/FacilityTable"}
        chain: {$ref: "#/components/schemas/Chain"}
        min_distance: {$ref: "#/components/schemas/MinDistance"}
        attraction: {$ref: "#/components/schemas/Attraction"}
        spending: {$ref: "#/components/schemas/Spending"}
        demand_scale: {$ref: "#/components/schemas/DemandScale"}
        new_facility: {$ref: "#/components/schemas/NewFacility"}
        runners_up:
          type: object
          description: Asks for the next best sites, each proven like the best one.
          required: [count, distance]
          additionalProperties: false
          properties:
            count: {type: integer, minimum: 0, maximum: 20}
            distance:
              type: number
              format: double
              exclusiveMinimum: 0
              description: The least straight distance of each from the best site and from all better runners-up.

    HuffSolution:
      type: object
      required: [location, quality, profit, cost, captured, facilities]
      properties:
        location: {$ref: "#/components/schemas/Position"}
        quality: {type: number, format: double}
        profit: {type: number, format: double}
        cost: {type: number, format: double, description: "The new facility's site, quality and operating cost."}
        captured:
          type: object
          description: Demand, in the units of the weights.
          required: [new_facility, chain, chain_before, market]
          properties:
            new_facility: {type: number, format: double}
            chain: {type: number, format: double, description: The whole chain with the new facility.}
            chain_before: {type: number, format: double}
            market: {type: number, format: double, description: All facilities together.}
        facilities:
          type: array
          description: What each existing facility captures before and after, in the order given.
          items:
            type: object
            required: [row, name, chain, own, before, after, change]
            properties:
              row: {type: integer}
              name: {type: string}
              chain: {type: string}
              own: {type: boolean}
              before: {type: number, format: double}
              after: {type: number, format: double}
              change: {type: number, format: double}
              labels: {type: object, additionalProperties: true, description: The row's extra columns.}
        alternatives:
          type: array
          description: From `uego` and `uegof`, the next best local optima at other places.
          items: {$ref: "#/components/schemas/Move"}
        runners_up:
          type: array
          description: On request, best first. There are fewer if no place is left, or with a warning, if a limit or a cancel came first.
          items:
            type: object
            required: [location, quality, profit, bound, loss]
            properties:
              location: {$ref: "#/components/schemas/Position"}
              quality: {type: number, format: double}
              profit: {type: number, format: double}
              bound: {type: number, format: double, description: No plan that is far enough from the better sites earns more.}
              loss: {type: number, format: double, description: The solution's profit less this one.}

    Move:
      type: object
      required: [location, quality, profit]
      properties:
        location: {$ref: "#/components/schemas/Position"}
        quality: {type: number, format: double}
        profit: {type: number, format: double}

    # ordered-median

    OrderedMedianSubmission:
      type: object
      required: [type, problem]
      additionalProperties: false
      properties:
        type: {type: string, enum: [ordered-median]}
        name: {$ref: "#/components/schemas/Name"}
        problem: {$ref: "#/components/schemas/OrderedMedianProblem"}
        options: {$ref: "#/components/schemas/Options"}
        webhook: {$ref: "#/components/schemas/Webhook"}

    Norm:
      description: The p of the distance. With degrees, 2 means great circles. The default is 2.
      oneOf: [{type: number, format: double, minimum: 1}, {type: string, enum: [inf]}]

    Constraints:
      type: array
      description: Polynomials in x1, x2 and so on, compared by `>=`, `<=` or `=`.
      maxItems: 1000
      items: {type: string, maxLength: 20000, examples: ["x1^2 - 2*x2^2 >= 0"]}

    Ordering:
      type: object
      description: Σ λₖ·(the k-th largest value), or for `variance` and `obnoxious`, what they say. The default is `weber`.
      required: [kind]
      additionalProperties: false
      dependentSchemas:
        k: {properties: {kind: {const: k-centrum}}}
        alpha: {properties: {kind: {const: centdian}}}
        drop_farthest: {properties: {kind: {const: trimmed-mean}}}
        drop_nearest: {properties: {kind: {const: trimmed-mean}}}
        lambda: {properties: {kind: {const: custom}}}
      properties:
        kind: {type: string, enum: [weber, center, k-centrum, centdian, trimmed-mean, range, custom, envy, variance, obnoxious]}
        k: {type: integer, minimum: 1, description: "For `k-centrum`: how many of the largest are summed."}
        alpha: {type: number, format: double, minimum: 0, maximum: 1, description: "For `centdian`: λ is 1, alpha, alpha and so on."}
        drop_farthest: {type: integer, minimum: 0, description: "For `trimmed-mean`. The default is 0."}
        drop_nearest: {type: integer, minimum: 0, description: "For `trimmed-mean`. The default is 0."}
        lambda:
          type: array
          description: "For `custom`: one weight of any sign for each rank, largest value first. Text is a polynomial in x1, x2 and so on."
          items: {type: [number, string]}

    OrderedMedianProblem:
      type: object
      description: Minimise an ordered sum of the weighted distances from one place to the points.
      required: [points]
      additionalProperties: false
      properties:
        points: {$ref: "#/components/schemas/PointTable"}
        norm: {$ref: "#/components/schemas/Norm"}
        objective: {$ref: "#/components/schemas/Ordering"}
        region: {$ref: "#/components/schemas/Region"}
        exclude: {$ref: "#/components/schemas/Exclusions"}
        constraints: {$ref: "#/components/schemas/Constraints"}

    OrderedMedianSolution:
      type: object
      required: [location]
      properties:
        location: {$ref: "#/components/schemas/Numbers"}
        minimizers: {$ref: "#/components/schemas/Minimizers"}
        relaxation: {$ref: "#/components/schemas/Relaxation"}

    Minimizers:
      type: array
      description: The optimal places, where `moment-sdp` extracts several.
      items: {$ref: "#/components/schemas/Numbers"}

    Relaxation:
      type: object
      description: The semidefinite relaxation that gave the bound of `moment-sdp`, even if it was interrupted. If the region was split, it is that of the box with the least bound. Absent where there is no bound.
      required: [order, status, blocks, moments, rank_test, tangents, iterations]
      properties:
        order: {type: integer}
        status: {type: string, enum: [solved, nearly solved, infeasible, stalled, interrupted]}
        blocks:
          type: array
          description: How many matrices have each size, largest first.
          items:
            type: object
            required: [size, count]
            properties:
              size: {type: integer}
              count: {type: integer}
        moments: {type: integer, description: The number of variables.}
        rank_test: {type: boolean, description: Whether the moments of the place are those of finitely many points.}
        tangents: {type: boolean, description: Whether the distances' tangents were added.}
        iterations: {type: integer}

    # semi-obnoxious

    SemiObnoxiousSubmission:
      type: object
      required: [type, problem]
      additionalProperties: false
      properties:
        type: {type: string, enum: [semi-obnoxious]}
        name: {$ref: "#/components/schemas/Name"}
        problem: {$ref: "#/components/schemas/SemiObnoxiousProblem"}
        options: {$ref: "#/components/schemas/Options"}
        webhook: {$ref: "#/components/schemas/Webhook"}

    SemiObnoxiousProblem:
      type: object
      description: Minimise the weighted Manhattan distances to `attract`, less those to `repel`. There is no default region.
      required: [attract]
      additionalProperties: false
      properties:
        attract: {$ref: "#/components/schemas/PointTable"}
        repel: {$ref: "#/components/schemas/PointTable"}
        region: {$ref: "#/components/schemas/Box"}

    SemiObnoxiousSolution:
      type: object
      required: [location, optimal_set, dual]
      properties:
        location: {$ref: "#/components/schemas/Numbers"}
        optimal_set:
          type: array
          description: For each axis, the maximal intervals of optimal coordinates. Null is an infinite end.
          items:
            type: array
            items: {type: array, minItems: 2, maxItems: 2, items: {type: [number, "null"], format: double}}
        dual:
          type: [array, "null"]
          description: An optimal point of the dual problem, or null if there is a region.
          items: {type: number, format: double}

    # leader-follower

    LeaderFollowerSubmission:
      type: object
      required: [type, problem]
      additionalProperties: false
      properties:
        type: {type: string, enum: [leader-follower]}
        name: {$ref: "#/components/schemas/Name"}
        problem: {$ref: "#/components/schemas/LeaderFollowerProblem"}
        options: {$ref: "#/components/schemas/Options"}
        webhook: {$ref: "#/components/schemas/Webhook"}

    LeaderFollowerProblem:
      type: object
      description: Maximise the leader's profit after the follower has answered with its own best new facility.
      required: [demand, facilities, new_facility, follower]
      additionalProperties: false
      properties:
        demand: {$ref: "#/components/schemas/DemandTable"}
        facilities: {$ref: "#/components/schemas/FacilityTable"}
        chain: {$ref: "#/components/schemas/Chain"}
        min_distance: {$ref: "#/components/schemas/MinDistance"}
        attraction: {$ref: "#/components/schemas/Attraction"}
        spending: {$ref: "#/components/schemas/Spending"}
        demand_scale: {$ref: "#/components/schemas/DemandScale"}
        new_facility: {$ref: "#/components/schemas/NewFacility"}
        follower: {$ref: "#/components/schemas/Follower"}

    LeaderFollowerSolution:
      type: object
      required: [leader, follower, without_foresight, value_of_foresight]
      properties:
        leader: {$ref: "#/components/schemas/Move"}
        follower:
          type: [object, "null"]
          description: The proven reply, or null if the follower has no place to go.
          required: [location, quality, profit, bound]
          properties:
            location: {$ref: "#/components/schemas/Position"}
            quality: {type: number, format: double}
            profit: {type: number, format: double}
            bound: {type: number, format: double, description: No reply to this leader earns more.}
        without_foresight:
          type: object
          description: The optimal plan of a leader who ignores the reply.
          required: [location, quality, profit, expected_profit]
          properties:
            location: {$ref: "#/components/schemas/Position"}
            quality: {type: number, format: double}
            profit: {type: number, format: double, description: What it earns after the reply.}
            expected_profit: {type: number, format: double, description: What it would earn with no reply.}
        value_of_foresight: {type: number, format: double, description: The leader's profit less that plan's.}

    # franchise

    FranchiseSubmission:
      type: object
      required: [type, problem]
      additionalProperties: false
      properties:
        type: {type: string, enum: [franchise]}
        name: {$ref: "#/components/schemas/Name"}
        problem: {$ref: "#/components/schemas/FranchiseProblem"}
        options: {$ref: "#/components/schemas/Options"}
        webhook: {$ref: "#/components/schemas/Webhook"}

    FranchiseProblem:
      type: object
      description: Maximise both the demand that the whole chain captures and the profit of the new facility alone. The default gap is 0.01.
      required: [demand, facilities, new_facility]
      additionalProperties: false
      properties:
        demand: {$ref: "#/components/schemas/DemandTable"}
        facilities: {$ref: "#/components/schemas/FacilityTable"}
        chain: {$ref: "#/components/schemas/Chain"}
        min_distance: {$ref: "#/components/schemas/MinDistance"}
        attraction: {$ref: "#/components/schemas/Attraction"}
        spending: {$ref: "#/components/schemas/Spending"}
        demand_scale: {$ref: "#/components/schemas/DemandScale"}
        new_facility: {$ref: "#/components/schemas/NewFacility"}
        front_size: {type: integer, minimum: 2, maximum: 100000, description: "The number of points wanted. The default is 200."}
        reference: {$ref: "#/components/schemas/Pair"}

    Pair: {type: array, minItems: 2, maxItems: 2, items: {type: number, format: double}}

    FranchiseSolution:
      type: object
      description: >-
        The result's objective is the front's hypervolume, and its bound holds for that of the true front.
        Where the two objectives agree to within the gap, the front is one plan and a warning says so.
        With no given reference, that plan is the reference and the hypervolume is 0.
      required: [front, reference, knee]
      properties:
        front:
          type: array
          description: In rising order of the chain's demand. No point dominates another.
          items:
            type: object
            required: [location, quality, objectives, captured, cannibalised, knee]
            properties:
              location: {$ref: "#/components/schemas/Position"}
              quality: {type: number, format: double}
              objectives: {$ref: "#/components/schemas/Pair"}
              captured: {type: number, format: double, description: The new facility's demand.}
              cannibalised: {type: number, format: double, description: The demand that the chain's existing facilities lose.}
              knee: {type: boolean}
        reference: {$ref: "#/components/schemas/Pair"}
        knee: {type: integer, description: The index of the point furthest above the line between the ends.}
        enclosure:
          type: array
          description: With `parameters.boxes`, boxes that hold every efficient plan.
          items:
            type: object
            required: [location, quality, bounds]
            properties:
              location: {type: array, minItems: 2, maxItems: 2, items: {$ref: "#/components/schemas/Position"}}
              quality: {$ref: "#/components/schemas/Pair"}
              bounds: {$ref: "#/components/schemas/Pair"}

    # expansion

    ExpansionSubmission:
      type: object
      required: [type, problem]
      additionalProperties: false
      properties:
        type: {type: string, enum: [expansion]}
        name: {$ref: "#/components/schemas/Name"}
        problem: {$ref: "#/components/schemas/ExpansionProblem"}
        options: {$ref: "#/components/schemas/Options"}
        webhook: {$ref: "#/components/schemas/Webhook"}

    ExpansionProblem:
      type: object
      description: Maximise the chain's profit by opening one facility or none, and keeping, regrading or closing the others. Spending is fixed.
      required: [demand, facilities, new_facility]
      additionalProperties: false
      properties:
        demand: {$ref: "#/components/schemas/DemandTable"}
        facilities: {$ref: "#/components/schemas/FacilityTable"}
        chain: {$ref: "#/components/schemas/Chain"}
        min_distance: {$ref: "#/components/schemas/MinDistance"}
        attraction: {$ref: "#/components/schemas/Attraction"}
        spending: {$ref: "#/components/schemas/Spending"}
        demand_scale: {$ref: "#/components/schemas/DemandScale"}
        new_facility: {$ref: "#/components/schemas/NewFacility"}
        budget: {type: number, format: double, minimum: 0, description: The most that the plan may cost. Without it there is no limit.}

    ExpansionSolution:
      type: object
      required: [new_facility, facilities, cost, profit, captured, do_nothing, gain]
      properties:
        new_facility:
          type: [object, "null"]
          required: [location, quality, cost, captured]
          properties:
            location: {$ref: "#/components/schemas/Position"}
            quality: {type: number, format: double}
            cost: {type: number, format: double}
            captured: {type: number, format: double}
        facilities:
          type: array
          description: The chain's own.
          items:
            type: object
            required: [row, name, open, quality, action, cost, captured, captured_before]
            properties:
              row: {type: integer}
              name: {type: string}
              open: {type: boolean}
              quality: {type: [number, "null"], format: double}
              action: {type: string, enum: [keep, upgrade, downgrade, close]}
              cost: {type: number, format: double}
              captured: {type: number, format: double}
              captured_before: {type: number, format: double}
        cost: {type: number, format: double}
        profit: {type: number, format: double}
        captured: {type: number, format: double}
        do_nothing:
          type: object
          required: [cost, profit, captured, within_budget]
          properties:
            cost: {type: number, format: double}
            profit: {type: number, format: double}
            captured: {type: number, format: double}
            within_budget: {type: boolean}
        gain: {type: number, format: double, description: The profit less that of doing nothing.}
        enclosure:
          type: array
          description: With `parameters.boxes`, boxes that hold every optimal plan. A range from 0 includes closed.
          items:
            type: object
            required: [location, quality, qualities]
            properties:
              location: {type: array, minItems: 2, maxItems: 2, items: {$ref: "#/components/schemas/Position"}}
              quality: {$ref: "#/components/schemas/Pair"}
              qualities: {type: array, items: {$ref: "#/components/schemas/Pair"}}

    # ordered-rational

    OrderedRationalSubmission:
      type: object
      required: [type, problem]
      additionalProperties: false
      properties:
        type: {type: string, enum: [ordered-rational]}
        name: {$ref: "#/components/schemas/Name"}
        problem: {$ref: "#/components/schemas/OrderedRationalProblem"}
        options: {$ref: "#/components/schemas/Options"}
        webhook: {$ref: "#/components/schemas/Webhook"}

    OrderedRationalProblem:
      type: object
      description: Minimise an ordered sum of rational functions of a place, and of its distances to the points.
      required: [functions, region]
      additionalProperties: false
      properties:
        functions:
          type: array
          description: Expressions in x1, x2 and so on, and in d1, d2 and so on, the distances to the points.
          minItems: 1
          items: {type: string, maxLength: 20000, examples: ["x1/(1 + d1^2)"]}
        points: {$ref: "#/components/schemas/PointTable"}
        norm: {$ref: "#/components/schemas/Norm"}
        objective: {$ref: "#/components/schemas/Ordering"}
        region: {$ref: "#/components/schemas/Region"}
        exclude: {$ref: "#/components/schemas/Exclusions"}
        constraints: {$ref: "#/components/schemas/Constraints"}

    OrderedRationalSolution:
      type: object
      required: [location]
      properties:
        location: {$ref: "#/components/schemas/Numbers"}
        minimizers: {$ref: "#/components/schemas/Minimizers"}
        relaxation: {$ref: "#/components/schemas/Relaxation"}

    # maximum-capture

    MaximumCaptureSubmission:
      type: object
      required: [type, problem]
      additionalProperties: false
      properties:
        type: {type: string, enum: [maximum-capture]}
        name: {$ref: "#/components/schemas/Name"}
        problem: {$ref: "#/components/schemas/MaximumCaptureProblem"}
        options: {$ref: "#/components/schemas/Options"}
        webhook: {$ref: "#/components/schemas/Webhook"}

    MaximumCaptureProblem:
      type: object
      description: Maximise margin·(demand captured by the chain) − the new sites' cost + the closed stores' saving.
      required: [demand, facilities]
      additionalProperties: false
      properties:
        demand: {$ref: "#/components/schemas/DemandTable"}
        facilities: {$ref: "#/components/schemas/FacilityTable"}
        candidates: {$ref: "#/components/schemas/CandidateTable"}
        chain: {$ref: "#/components/schemas/Chain"}
        quality: {type: number, format: double, exclusiveMinimum: 0, description: That of the candidates which have none of their own.}
        margin: {type: number, format: double, minimum: 0, description: "Income from a unit of captured demand. The default is 1."}
        count: {type: integer, minimum: 0, description: The most sites to open.}
        budget: {type: number, format: double, description: The most for the sites' costs less the closed stores' savings.}
        separation: {type: number, format: double, minimum: 0, description: The least straight distance between two new sites.}
        travel: {$ref: "#/components/schemas/Travel"}
        min_distance: {$ref: "#/components/schemas/MinDistance"}
        attraction: {$ref: "#/components/schemas/Attraction"}
        attraction_scenarios: {$ref: "#/components/schemas/AttractionScenarios"}
        spending: {$ref: "#/components/schemas/Spending"}
        demand_scale: {$ref: "#/components/schemas/DemandScale"}
        anywhere: {$ref: "#/components/schemas/Anywhere"}
        region: {$ref: "#/components/schemas/Region"}
        exclude: {$ref: "#/components/schemas/Exclusions"}

    Anywhere:
      type: boolean
      description: >-
        In place of candidates, puts `count` sites anywhere in `region` less `exclude`, by straight lines. The region
        defaults to the demand's bounding box.

    AttractionScenarios:
      type: array
      description: Each attraction is merged over the problem's, and the objective is the expected one. The probabilities sum to 1.
      minItems: 1
      maxItems: 100
      items:
        type: object
        required: [probability]
        additionalProperties: false
        properties:
          probability: {type: number, format: double, minimum: 0, maximum: 1}
          attraction: {$ref: "#/components/schemas/Attraction"}

    CandidateTable:
      description: The sites that may open. The default is the demand's places and names.
      anyOf:
        - type: array
          minItems: 1
          items:
            allOf:
              - $ref: "#/components/schemas/PlaceRow"
              - type: object
                properties:
                  quality: {$ref: "#/components/schemas/Amount"}
                  cost: {type: number, format: double, minimum: 0, description: "The default is 0, and in set-covering 1."}
                  capacity: {type: [number, "null"], format: double, minimum: 0, description: "In p-median, the most load that it takes."}
                  required: {type: [boolean, "null"], description: "Opens the candidate, which then counts like any other."}
                  site: {$ref: "#/components/schemas/Label"}
        - allOf:
            - $ref: "#/components/schemas/PlaceColumns"
            - type: object
              properties:
                quality: {$ref: "#/components/schemas/Amounts"}
                cost: {$ref: "#/components/schemas/Amounts"}
                capacity: {type: array, items: {type: [number, "null"], format: double, minimum: 0}}
                required: {type: array, items: {type: [boolean, "null"]}}
                site: {type: array, items: {$ref: "#/components/schemas/Label"}, description: Candidates with the same site are formats of one plot.}
        - $ref: "#/components/schemas/FeatureTable"
        - $ref: "#/components/schemas/DatasetTable"

    Travel:
      type: object
      description: Costs from the demand to the stores, in place of straight lines. Give `network`, or `matrix` or `table`, with which rows need no places.
      additionalProperties: false
      dependentRequired: {mode: [network], measure: [network], direction: [network], include_access: [network], speeds: [network]}
      properties:
        matrix:
          type: array
          description: For each demand row, a cost for each existing facility and then each candidate; null is no way.
          items: {type: array, items: {type: [number, "null"], format: double, minimum: 0}}
        table:
          description: Pairs matched by `name`. A missing pair is no way.
          anyOf:
            - type: array
              items:
                type: object
                required: [origin, destination, cost]
                properties:
                  origin: {$ref: "#/components/schemas/RowName"}
                  destination: {$ref: "#/components/schemas/RowName"}
                  cost: {type: [number, "null"], format: double, minimum: 0}
            - type: object
              required: [origin, destination, cost]
              properties:
                origin: {type: array, items: {$ref: "#/components/schemas/RowName"}}
                destination: {type: array, items: {$ref: "#/components/schemas/RowName"}}
                cost: {type: array, items: {type: [number, "null"], format: double, minimum: 0}}
            - $ref: "#/components/schemas/DatasetPairs"
        offset: {type: number, format: double, minimum: 0, description: "Added to every cost. The default is 0."}
        network: {type: string, format: uuid, description: The id of an uploaded road network.}
        mode: {$ref: "#/components/schemas/TravelMode"}
        measure: {$ref: "#/components/schemas/TravelMeasure"}
        direction: {$ref: "#/components/schemas/TravelDirection"}
        include_access: {$ref: "#/components/schemas/IncludeAccess"}
        speeds: {$ref: "#/components/schemas/Speeds"}

    TravelMode: {type: string, enum: [car, bike, foot], description: The default is car.}
    TravelMeasure: {type: string, enum: [minutes, km], description: "The quickest route's minutes, which is the default, or the shortest one's kilometres."}
    TravelDirection: {type: string, enum: [to-site, from-site], description: The default is to-site.}
    IncludeAccess: {type: boolean, description: "Counts the straight legs between the places and their roads, walked at 5 km/h. The default is true."}
    Speeds:
      type: object
      description: The km/h of some classes of road, such as residential. A car still goes by a road's own limit.
      additionalProperties: {type: number, format: double, minimum: 0.1, maximum: 1000}

    MaximumCaptureSolution:
      type: object
      description: Under attraction scenarios, each figure is the expected one.
      required: [sites, closed, profit, cost, saving, captured, market_share, facilities, runners_up]
      properties:
        sites:
          type: array
          items:
            type: object
            required: [name, location, quality, cost, captured, cannibalised, contribution]
            properties:
              row: {type: integer, description: The candidate's row. A site anywhere has none.}
              name: {type: string}
              site: {type: string}
              location: {type: [array, "null"], items: {type: number, format: double}}
              quality: {type: number, format: double}
              cost: {type: number, format: double}
              captured: {type: number, format: double}
              cannibalised: {type: number, format: double, description: The part of its demand that the chain's remaining stores lose to it.}
              contribution: {type: number, format: double, description: What the profit would lose without it.}
              labels: {type: object, additionalProperties: true, description: The row's extra columns.}
        closed: {type: array, items: {type: integer}, description: The rows of the facilities to close.}
        profit: {type: number, format: double}
        cost: {type: number, format: double}
        saving: {type: number, format: double}
        captured:
          type: object
          required: [sites, chain, chain_before, market, market_before]
          properties:
            sites: {type: number, format: double}
            chain: {type: number, format: double}
            chain_before: {type: number, format: double}
            market: {type: number, format: double}
            market_before: {type: number, format: double}
        market_share:
          type: object
          description: The chain's percentage of the market's demand.
          required: [before, after]
          properties: {before: {type: number, format: double}, after: {type: number, format: double}}
        facilities:
          type: array
          items:
            type: object
            required: [row, name, chain, own, open, before, after, change]
            properties:
              row: {type: integer}
              name: {type: string}
              chain: {type: string}
              own: {type: boolean}
              open: {type: boolean}
              before: {type: number, format: double}
              after: {type: number, format: double}
              change: {type: number, format: double}
              labels: {type: object, additionalProperties: true, description: The row's extra columns.}
        runners_up:
          type: array
          description: Up to 10 candidates that were left out, each with the best way to bring it in by one move.
          items:
            type: object
            required: [row, name, location, replaces, loss]
            properties:
              row: {type: integer}
              name: {type: string}
              location: {type: [array, "null"], items: {type: number, format: double}}
              replaces: {type: [integer, "null"], description: "The chosen site that makes room, or null if it is simply added."}
              loss: {type: number, format: double, description: The profit that the move gives up.}
        scenarios:
          type: array
          description: The plan's value under each attraction scenario.
          items:
            type: object
            required: [probability, profit, captured]
            properties: {probability: {type: number, format: double}, profit: {type: number, format: double}, captured: {type: number, format: double}}

    # p-median, p-center, maximal-covering and set-covering

    PMedianSubmission:
      type: object
      required: [type, problem]
      additionalProperties: false
      properties:
        type: {type: string, enum: [p-median]}
        name: {$ref: "#/components/schemas/Name"}
        problem: {$ref: "#/components/schemas/PMedianProblem"}
        options: {$ref: "#/components/schemas/Options"}
        webhook: {$ref: "#/components/schemas/Webhook"}

    PMedianProblem:
      type: object
      description: Minimise Σ weight·travel to each row's site, plus the open sites' cost.
      required: [demand]
      additionalProperties: false
      properties:
        demand: {$ref: "#/components/schemas/ServedTable"}
        candidates: {$ref: "#/components/schemas/CandidateTable"}
        travel: {$ref: "#/components/schemas/Travel"}
        count: {type: integer, minimum: 1, description: The most sites to open.}
        anywhere: {$ref: "#/components/schemas/Anywhere"}
        region: {$ref: "#/components/schemas/Region"}
        exclude: {$ref: "#/components/schemas/Exclusions"}
        separation: {type: number, format: double, minimum: 0, description: The least distance between two sites anywhere.}

    PCenterSubmission:
      type: object
      required: [type, problem]
      additionalProperties: false
      properties:
        type: {type: string, enum: [p-center]}
        name: {$ref: "#/components/schemas/Name"}
        problem: {$ref: "#/components/schemas/PCenterProblem"}
        options: {$ref: "#/components/schemas/Options"}
        webhook: {$ref: "#/components/schemas/Webhook"}

    PCenterProblem:
      type: object
      description: Minimise the longest travel from a row to its nearest site.
      required: [demand, count]
      additionalProperties: false
      properties:
        demand: {$ref: "#/components/schemas/ServedTable"}
        candidates: {$ref: "#/components/schemas/CandidateTable"}
        travel: {$ref: "#/components/schemas/Travel"}
        count: {type: integer, minimum: 1, description: The most sites to open.}

    MaximalCoveringSubmission:
      type: object
      required: [type, problem]
      additionalProperties: false
      properties:
        type: {type: string, enum: [maximal-covering]}
        name: {$ref: "#/components/schemas/Name"}
        problem: {$ref: "#/components/schemas/MaximalCoveringProblem"}
        options: {$ref: "#/components/schemas/Options"}
        webhook: {$ref: "#/components/schemas/Webhook"}

    MaximalCoveringProblem:
      type: object
      description: Maximise the weight within `radius` of a site. Give `count`, `budget` or both.
      required: [demand, radius]
      additionalProperties: false
      properties:
        demand: {$ref: "#/components/schemas/ServedTable"}
        candidates: {$ref: "#/components/schemas/CandidateTable"}
        travel: {$ref: "#/components/schemas/Travel"}
        radius: {type: number, format: double, minimum: 0, description: "In the unit of the travel, the border included."}
        count: {type: integer, minimum: 0, description: The most sites to open.}
        budget: {type: number, format: double, minimum: 0, description: The most for the sites' costs.}

    SetCoveringSubmission:
      type: object
      required: [type, problem]
      additionalProperties: false
      properties:
        type: {type: string, enum: [set-covering]}
        name: {$ref: "#/components/schemas/Name"}
        problem: {$ref: "#/components/schemas/SetCoveringProblem"}
        options: {$ref: "#/components/schemas/Options"}
        webhook: {$ref: "#/components/schemas/Webhook"}

    SetCoveringProblem:
      type: object
      description: Minimise the cost of sites that have every row within `radius`.
      required: [demand, radius]
      additionalProperties: false
      properties:
        demand: {$ref: "#/components/schemas/ServedTable"}
        candidates: {$ref: "#/components/schemas/CandidateTable"}
        travel: {$ref: "#/components/schemas/Travel"}
        radius: {type: number, format: double, minimum: 0, description: "In the unit of the travel, the border included."}

    ServedTable:
      description: Rows of demand. One of weight 0 needs no service.
      anyOf:
        - type: array
          minItems: 1
          items:
            allOf:
              - $ref: "#/components/schemas/PlaceRow"
              - type: object
                properties:
                  weight: {type: number, format: double, minimum: 0, description: The default is 1.}
                  load: {type: [number, "null"], format: double, minimum: 0, description: What it uses of a capacity. The default is its weight.}
        - allOf:
            - $ref: "#/components/schemas/PlaceColumns"
            - type: object
              properties:
                weight: {$ref: "#/components/schemas/Amounts"}
                load: {type: array, items: {type: [number, "null"], format: double, minimum: 0}}
        - $ref: "#/components/schemas/FeatureTable"
        - $ref: "#/components/schemas/DatasetTable"

    AllocationSolution:
      type: object
      description: Rows of weight 0 count in none of the figures.
      required: [sites, count, cost, covered, travel, assignment]
      properties:
        sites:
          type: array
          items:
            type: object
            required: [name, location, cost, rows, weight, load, mean_travel, longest_travel]
            properties:
              row: {type: integer, description: "The candidate's row. A site anywhere has none, and `assignment` then has its index here."}
              name: {type: string}
              location: {type: [array, "null"], items: {type: number, format: double}}
              cost: {type: number, format: double}
              rows: {type: integer, description: How many demand rows it serves.}
              weight: {type: number, format: double}
              load: {type: number, format: double}
              mean_travel: {type: number, format: double}
              longest_travel: {type: number, format: double}
              capacity: {type: number, format: double}
              labels: {type: object, additionalProperties: true, description: The row's extra columns.}
        count: {type: integer, description: How many sites open.}
        cost: {type: number, format: double, description: That of the open sites.}
        covered:
          type: object
          description: The demand that has a site, which in a covering problem is that within the radius.
          required: [rows, weight, percent]
          properties: {rows: {type: integer}, weight: {type: number, format: double}, percent: {type: number, format: double}}
        travel:
          type: object
          description: From each row to its site, or for a row beyond the radius, to the nearest. The mean and the percentiles are by weight.
          required: [total, mean, longest, percentiles, by_row]
          properties:
            total: {type: number, format: double}
            mean: {type: number, format: double}
            longest: {type: number, format: double}
            percentiles:
              type: object
              required: [p25, p50, p75, p90, p95, p99]
              properties: {p25: {type: number, format: double}, p50: {type: number, format: double}, p75: {type: number, format: double}, p90: {type: number, format: double}, p95: {type: number, format: double}, p99: {type: number, format: double}}
            by_row: {type: array, items: {type: [number, "null"], format: double}, description: Null is no way.}
        assignment: {type: array, items: {type: [integer, "null"]}, description: "Each demand row's candidate, or null."}

    # calibration

    CalibrationSubmission:
      type: object
      required: [type, problem]
      additionalProperties: false
      properties:
        type: {type: string, enum: [calibration]}
        name: {$ref: "#/components/schemas/Name"}
        problem: {$ref: "#/components/schemas/CalibrationProblem"}
        options: {$ref: "#/components/schemas/Options"}
        webhook: {$ref: "#/components/schemas/Webhook"}

    CalibrationProblem:
      type: object
      description: >-
        Minimise the deviance of `flows`, or Σ ln²(predicted / sales) over the facilities that have `sales`. Give one of the two.
        Without `attraction.decay`, both decays are fitted.
      required: [demand, facilities]
      additionalProperties: false
      properties:
        demand: {$ref: "#/components/schemas/DemandTable"}
        facilities: {$ref: "#/components/schemas/FacilityTable"}
        flows: {$ref: "#/components/schemas/FlowTable"}
        fit:
          type: array
          description: What is free; by default `decay_rate` and `quality_exponent`. Only sales can fit `demand_scale`.
          items: {type: string, enum: [decay_rate, quality_exponent, chain_effects, demand_scale]}
        chain: {$ref: "#/components/schemas/Chain"}
        travel: {$ref: "#/components/schemas/Travel"}
        min_distance: {$ref: "#/components/schemas/MinDistance"}
        attraction: {$ref: "#/components/schemas/Attraction"}
        demand_scale: {$ref: "#/components/schemas/DemandScale"}

    FlowTable:
      description: How many go from a demand row to a facility, both by `name`. A missing pair is 0.
      anyOf:
        - type: array
          minItems: 1
          items:
            type: object
            required: [origin, destination, count]
            properties:
              origin: {$ref: "#/components/schemas/RowName"}
              destination: {$ref: "#/components/schemas/RowName"}
              count: {$ref: "#/components/schemas/Amount"}
        - type: object
          required: [origin, destination, count]
          properties:
            origin: {type: array, items: {$ref: "#/components/schemas/RowName"}}
            destination: {type: array, items: {$ref: "#/components/schemas/RowName"}}
            count: {$ref: "#/components/schemas/Amounts"}
        - $ref: "#/components/schemas/DatasetPairs"

    CalibrationSolution:
      type: object
      description: "`attraction`, `demand_scale` and `attraction_scenarios` can go into a problem as they are."
      required: [attraction, demand_scale, attraction_scenarios, parameters, observation, facilities, forecast, decays]
      properties:
        attraction: {$ref: "#/components/schemas/Attraction"}
        demand_scale: {type: number, format: double}
        attraction_scenarios: {$ref: "#/components/schemas/AttractionScenarios"}
        parameters:
          type: object
          description: Each free one by its name, which for a chain is as in `chain_effects.Tesco`.
          additionalProperties: {$ref: "#/components/schemas/FittedParameter"}
        observation: {type: string, enum: [flows, sales]}
        facilities:
          type: array
          items:
            type: object
            required: [row, name, chain, observed, predicted, forecast]
            properties:
              row: {type: integer}
              name: {type: string}
              chain: {type: string}
              observed: {type: [number, "null"], format: double, description: "Its customers in the flows, or its sales."}
              predicted: {type: number, format: double}
              forecast: {type: [number, "null"], format: double, description: What a fit without this store predicts for it.}
              labels: {type: object, additionalProperties: true, description: The row's extra columns.}
        forecast:
          type: [object, "null"]
          description: How far the stores' forecasts are from what was observed, in percent of that.
          required: [stores, mean_error, median_error, worst_error]
          properties:
            stores: {type: integer}
            mean_error: {type: number, format: double, description: Σ |forecast − observed| / Σ observed.}
            median_error: {type: number, format: double}
            worst_error: {type: number, format: double}
        decays:
          type: array
          description: The objective under each decay that was fitted, the best first.
          items:
            type: object
            required: [decay, objective]
            properties: {decay: {type: string}, objective: {type: number, format: double}}

    FittedParameter:
      type: object
      required: [value, status, standard_error, robust_error, interval]
      properties:
        value: {type: number, format: double}
        status: {type: string, enum: [estimated, at_limit, undetermined, not_fitted], description: Only one that is `estimated` has errors.}
        standard_error: {type: [number, "null"], format: double}
        robust_error: {type: [number, "null"], format: double, description: "Clustered by origin, or for sales, by store."}
        interval: {type: [array, "null"], minItems: 2, maxItems: 2, items: {type: number, format: double}, description: "That of 95 %, from the larger error."}
