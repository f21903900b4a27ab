//go:build browser

package reproduce

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/rundir"
	"github.com/forksweep/forksweep/internal/testkit/browsertest"
)

func TestBrowserIndex(t *testing.T) {
	browser := browsertest.Start(t)
	// These have the widest table, a plot with panels, and errata in both cells and claims.
	plan, findings := run(t, builtIn(), []string{"towsley-yu-1987/table-1", "nelson-towsley-tantawi-1988/figure-8", "varki-dowdy-1996"}, "precision=3%")
	if err := plan.Write(t.Context(), findings); err != nil {
		t.Fatal(err)
	}
	for _, width := range []int{browsertest.Wide, browsertest.Narrow} {
		browser.Open(filepath.Join(plan.dir, "varki-dowdy-1996", "table-1", rundir.Report), width).Check()
		page := browser.Open(filepath.Join(plan.dir, IndexName), width)
		page.Check()
		for _, want := range []string{"Towsley and Yu (1987)", "B = 32", "10.37", "10.420", "Theorem 3.2 is false"} {
			if !strings.Contains(page.Text(), want) {
				t.Errorf("at %d pixels the page lacks %q", width, want)
			}
		}
		if images := page.Eval("document.images.length"); images != "4" {
			t.Errorf("%s figures, want 4", images)
		}
	}
}
