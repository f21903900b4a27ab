package measured

import (
	"bufio"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/forksweep/forksweep/internal/input/sheet"
)

// prometheusLayout is a page of metrics, in the text format of Prometheus or OpenMetrics.
type prometheusLayout struct{}

var (
	prometheusSign = regexp.MustCompile(`(?m)^\s*# TYPE \S+ (counter|gauge|histogram|summary|untyped)\s*$|^\s*[a-zA-Z_:][\w:]*\{.*\b(le|quantile)=".*\} +\S`)
	sampleLine     = regexp.MustCompile(`^([a-zA-Z_:][\w:]*)\s*(?:\{((?:[^"}]|"(?:[^"\\]|\\.)*")*)\})?\s+(\S+)`)
	labelPair      = regexp.MustCompile(`([a-zA-Z_]\w*)\s*=\s*("(?:[^"\\]|\\.)*")`)
)

func (prometheusLayout) matches(f *file) bool {
	return f.format == "" && prometheusSign.MatchString(f.head())
}

func (prometheusLayout) read(r *reading) error {
	r.result.Layout = "Prometheus histogram"
	if err := r.refuseColumns(); err != nil {
		return err
	}
	t, err := openPrometheus(r.file.text)
	if err != nil {
		return err
	}
	b := bucketReader{reading: r, table: t, metric: 0, bound: 1, count: 2}
	if r.result.Column, err = b.read(); err != nil {
		return err
	}
	return r.setUnit(unitInName(r.result.Column))
}

// A prometheusTable has a row for each bucket and sum: its metric, le, count and labels.
type prometheusTable struct {
	fields
	text *sheet.Text
	// histograms holds the metrics that have buckets.
	histograms map[string]bool
}

// prometheusColumns come before the labels. The count has no name, so that any label may have its own.
var prometheusColumns = []string{"metric", "le", ""}

const maxLabels = 200

func openPrometheus(text *sheet.Text) (*prometheusTable, error) {
	t := &prometheusTable{text: text, histograms: map[string]bool{}}
	t.all = slices.Clone(prometheusColumns)
	for s, err := range t.samples() {
		if err != nil {
			return nil, err
		}
		if !s.isBucket {
			continue
		}
		t.histograms[strings.Clone(s.metric)] = true
		for _, label := range s.labels {
			if !slices.Contains(t.all, label[0]) {
				t.all = append(t.all, label[0])
			}
		}
		if len(t.all) > maxLabels || len(t.histograms) > maxBuckets {
			return nil, fmt.Errorf("the histograms have more labels than the limit of %d, or there are more than %d", maxLabels, maxBuckets)
		}
	}
	if len(t.histograms) == 0 {
		return nil, errors.New("these are Prometheus metrics with no histogram (NAME_bucket); for a summary, " + usePercentiles)
	}
	t.wanted = make([]bool, len(t.all))
	return t, nil
}

// A prometheusSample is a line of a bucket or a sum.
type prometheusSample struct {
	line          int
	metric, value string
	isBucket      bool
	labels        [][2]string
}

func (t *prometheusTable) samples() iter.Seq2[prometheusSample, error] {
	return func(yield func(prometheusSample, error) bool) {
		lines := bufio.NewScanner(t.text.Reader())
		lines.Buffer(nil, 1<<20)
		for number := 1; lines.Scan(); number++ {
			s, err := parseSample(strings.TrimSpace(lines.Text()))
			if s.line = number; err != nil {
				yield(s, errorAt(number, "%v", err))
				return
			}
			if s.metric != "" && !yield(s, nil) {
				return
			}
		}
		if err := lines.Err(); err != nil {
			yield(prometheusSample{}, fmt.Errorf("the metrics cannot be read: %w", err))
		}
	}
}

// parseSample returns no metric for a line that is neither a bucket nor a sum.
func parseSample(line string) (s prometheusSample, _ error) {
	if strings.HasPrefix(line, "#") || !strings.Contains(line, "_bucket") && !strings.Contains(line, "_sum") {
		return s, nil
	}
	parts := sampleLine.FindStringSubmatch(line)
	if parts == nil {
		return s, errors.New(`the line is not NAME{label="…"} VALUE: save the page of metrics as plain text`)
	}
	for _, pair := range labelPair.FindAllStringSubmatch(parts[2], -1) {
		value, err := strconv.Unquote(pair[2])
		if err != nil {
			return s, fmt.Errorf("label %s has a bad escape", pair[1])
		}
		if pair[1] == prometheusColumns[0] {
			pair[1] = "label_" + pair[1]
		}
		s.labels, s.isBucket = append(s.labels, [2]string{pair[1], value}), s.isBucket || pair[1] == "le"
	}
	suffix := "_sum"
	if s.isBucket {
		suffix = "_bucket"
	}
	if metric, ok := strings.CutSuffix(parts[1], suffix); ok {
		s.metric, s.value = metric, parts[3]
	} else if strings.HasSuffix(parts[1], "_bucket") && parts[2] != "" && len(s.labels) == 0 {
		return s, errors.New("the labels' values need straight double quotes")
	}
	return s, nil
}

func (t *prometheusTable) rows() iter.Seq2[sheet.Row, error] {
	return func(yield func(sheet.Row, error) bool) {
		cells := make([]string, len(t.all))
		for s, err := range t.samples() {
			if err != nil {
				yield(sheet.Row{}, err)
				return
			}
			if !t.histograms[s.metric] {
				continue
			}
			clear(cells)
			cells[0], cells[1], cells[2] = s.metric, sumBound, s.value
			for _, label := range s.labels {
				if column := slices.Index(t.all, label[0]); column >= 0 {
					cells[column] = label[1]
				}
			}
			if !yield(sheet.Row{Line: s.line, Cells: cells}, nil) {
				return
			}
		}
	}
}
