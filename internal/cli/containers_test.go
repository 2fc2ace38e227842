package cli

import (
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

func readRoot(t *testing.T, name string) []byte {
	data, err := os.ReadFile("../../" + name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// This needs no Docker engine, and so says nothing about the images themselves.
func TestContainerFilesFitTheProgram(t *testing.T) {
	var compose struct {
		Services map[string]struct{ Command, Ports []string }
	}
	if err := yaml.Unmarshal(readRoot(t, "docker-compose.yml"), &compose); err != nil {
		t.Fatal(err)
	}
	dockerfile := readRoot(t, "Dockerfile")
	var image []string
	if err := json.Unmarshal(regexp.MustCompile(`\nCMD (.*)`).FindSubmatch(dockerfile)[1], &image); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{image, compose.Services["api"].Command, compose.Services["worker"].Command} {
		if help, _ := locus(t, 0, "", append(args, "--help")...); !strings.Contains(help, "locus "+args[0]+" [flags]") {
			t.Errorf("%v is no command", args)
		}
	}
	for name, service := range compose.Services {
		for _, port := range service.Ports {
			if name != "api" || !strings.HasPrefix(port, "127.0.0.1:") {
				t.Errorf("%s publishes %s", name, port)
			}
		}
	}
	goVersion := regexp.MustCompile(`\ngo (\d+\.\d+)`).FindSubmatch(readRoot(t, "go.mod"))[1]
	if !regexp.MustCompile(`(?s)^FROM golang:` + string(goVersion) + ` .*\nUSER [1-9]`).Match(dockerfile) {
		t.Errorf("the Dockerfile must build with Go %s and run as a user other than root", goVersion)
	}
}
