//go:build unix

package cluster

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/forksweep/forksweep/internal/testkit/loopback"
)

const manifests = "../../deploy/kubernetes"

type container struct {
	Name           string
	Args           []string
	Env            []struct{ Name string }
	ReadinessProbe struct {
		HTTPGet struct{ Path string } `yaml:"httpGet"`
	} `yaml:"readinessProbe"`
}

// deployedContainers finds the containers of the files that the kustomization lists, by name.
func deployedContainers(t *testing.T) map[string]container {
	var kustomization struct{ Resources []string }
	check(t, yaml.Unmarshal(must(os.ReadFile(filepath.Join(manifests, "kustomization.yaml"))), &kustomization))
	containers := map[string]container{}
	for _, file := range kustomization.Resources {
		for decoder := yaml.NewDecoder(bytes.NewReader(must(os.ReadFile(filepath.Join(manifests, file))))); ; {
			var object struct {
				Spec struct {
					Template struct {
						Spec struct{ Containers []container }
					}
				}
			}
			err := decoder.Decode(&object)
			if errors.Is(err, io.EOF) {
				break
			}
			check(t, err)
			for _, c := range object.Spec.Template.Spec.Containers {
				containers[c.Name] = c
			}
		}
	}
	return containers
}

// TestKubernetesCommands runs the manifests' containers as local processes, on ports and folders of its own.
func TestKubernetesCommands(t *testing.T) {
	slow(t)
	address, probe, runs := loopback.Address(t), loopback.Address(t), t.TempDir()
	local := strings.NewReplacer("forksweep-broker:4222", address, "0.0.0.0:4222", address,
		":9090", strings.TrimPrefix(probe, "127.0.0.1"), ":8080", ":0",
		"/store", t.TempDir(), "/runs", runs, "/experiment/", manifests+"/")
	quicker := []string{"servers=2,8", "load=0.5", "precision=2%"}
	containers := deployedContainers(t)
	launch := func(name string, more ...string) *process {
		var env, args []string
		for _, variable := range containers[name].Env {
			env = append(env, variable.Name+"=from-the-secret")
		}
		for _, arg := range containers[name].Args {
			args = append(args, local.Replace(arg))
		}
		return forksweep(t, env, append(args, more...)...)
	}
	launch("broker")
	launch("worker")
	awaitAnswer(t, "http://"+probe+containers["worker"].ReadinessProbe.HTTPGet.Path, "", http.StatusOK, "ok")
	launch("coordinator", quicker...).expectExit(0)
	expectSummaryIn(t, filepath.Join(runs, "sweep"), undisturbed(t, append([]string{manifests + "/experiment.yaml"}, quicker...)))
}
