package user

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	fence     = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	namedFile = regexp.MustCompile(`^# ([\w-]+\.yaml)\n`)
	link      = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	heading   = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInSlug = regexp.MustCompile(`[^\pL\pN _-]`)
)

func eachPage(t *testing.T, test func(t *testing.T, path, text string)) {
	pages := []string{filepath.Join(checkout, "README.md")}
	for _, pattern := range []string{"docs/*.md", "docs/*/*.md", "docs/*/*/*.md"} {
		pages = append(pages, must(filepath.Glob(filepath.Join(checkout, pattern)))...)
	}
	for _, path := range pages {
		t.Run(filepath.Base(path), func(t *testing.T) { test(t, path, string(must(os.ReadFile(path)))) })
	}
}

// A page's console blocks run in order, beside a copy of examples/, and must print the lines that they
// show. A YAML block that starts with a file's name in a comment is saved under that name.
func TestTheManualsCommandsRun(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the manual's commands need sh")
	}
	eachPage(t, func(t *testing.T, _, text string) {
		dir := copyOf(t, "examples", "examples")
		for _, block := range fence.FindAllStringSubmatch(text, -1) {
			language, body := block[1], block[2]
			if name := namedFile.FindStringSubmatch(body); name != nil && language == "yaml" {
				if err := os.WriteFile(filepath.Join(dir, name[1]), []byte(body), 0o644); err != nil {
					t.Fatal(err)
				}
			} else if language == "console" {
				replay(t, dir, strings.ReplaceAll(body, "\\\n", ""))
			}
		}
	})
}

func replay(t *testing.T, dir, transcript string) {
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	var command, printed string
	for line := range strings.Lines(transcript) {
		if typed, ok := strings.CutPrefix(line, "$ "); ok {
			command, printed = typed, run(t, dir, "sh", "-c", "exec 2>&1; "+typed)
		} else if shown := strings.Trim(squeeze(line), ".…"); !strings.Contains(squeeze(printed), shown) {
			t.Errorf("%sdoes not print\n%sbut\n%s", command, line, printed)
		}
	}
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	eachPage(t, func(t *testing.T, path, text string) {
		for _, l := range link.FindAllStringSubmatch(fence.ReplaceAllString(text, ""), -1) {
			target := path
			if l[1] != "" {
				target = filepath.Join(filepath.Dir(path), l[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Error(err)
			} else if l[2] != "" && !slices.Contains(anchors(target), l[2]) {
				t.Errorf("%s has no heading #%s", target, l[2])
			}
		}
	})
}

func anchors(page string) (slugs []string) {
	for _, h := range heading.FindAllStringSubmatch(string(must(os.ReadFile(page))), -1) {
		slugs = append(slugs, strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-"))
	}
	return slugs
}
