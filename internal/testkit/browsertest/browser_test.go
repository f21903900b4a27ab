//go:build browser

package browsertest

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestBrowserFindsProblems(t *testing.T) {
	elsewhere := httptest.NewServer(http.NotFoundHandler())
	defer elsewhere.Close()
	path := filepath.Join(t.TempDir(), "page.html")
	html := fmt.Sprintf(`<!doctype html><img src="%s/logo.png"><p style="width: 900px">wide<script>console.error("logged"); thrown()</script>`, elsewhere.URL)
	if err := os.WriteFile(path, []byte(html), 0o666); err != nil {
		t.Fatal(err)
	}
	problems := strings.Join(Start(t).Open(path, Narrow).Problems(), "\n")
	for _, want := range []string{"request: " + elsewhere.URL, "broken images: 1", "wider than its window", "logged", "thrown is not defined"} {
		if !strings.Contains(problems, want) {
			t.Errorf("%q is not among the problems:\n%s", want, problems)
		}
	}
}
