package measured

import (
	"bufio"
	"encoding/json"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/forksweep/forksweep/dist"
)

// extractLayout is what a run directory keeps in place of a large file: the values that one request
// found. Its first line is extractTitle, and its second an extractHeader in JSON. Then each line is a value,
// or a bin's low, high and cumulative weight.
type extractLayout struct{}

const extractTitle = "# Values that forksweep read from a large file of this name, format 1\n"

type extractHeader struct {
	Request Request
	Result  Result
	// Lines is how many follow.
	Lines int
}

// Extract returns a small file from which the same request reads the same result.
func Extract(request Request, result Result) []byte {
	request.MaxValues, request.Literal = 0, false
	header, _ := json.Marshal(extractHeader{request, result, len(result.Values) + len(result.Bins)}) // its numbers are finite
	text := append(append([]byte(extractTitle), header...), '\n')
	add := func(x float64, end byte) { text = append(strconv.AppendFloat(text, x, 'g', -1, 64), end) }
	for _, x := range result.Values {
		add(x, '\n')
	}
	for _, b := range result.Bins {
		add(b.Low, ' ')
		add(b.High, ' ')
		add(b.Cumulative, '\n')
	}
	return text
}

func (extractLayout) matches(f *file) bool { return strings.HasPrefix(f.head(), extractTitle) }

var errDamagedExtract = errors.New("this extract of a large file is damaged: name the original file")

func (extractLayout) read(r *reading) error {
	lines := bufio.NewScanner(r.file.text.Reader())
	var header extractHeader
	lines.Scan() // the title
	if !lines.Scan() || json.Unmarshal(lines.Bytes(), &header) != nil || header.Lines < 1 {
		return errDamagedExtract
	}
	if header.Request.MaxValues = r.MaxValues; header.Request != r.Request {
		return errors.New("this is an extract, which has only what the run's own arguments chose of a large file: to choose anew, name the original file")
	}
	result := header.Result
	var numbers []float64
	for read := 0; lines.Scan() && read <= max(r.MaxValues, 2*maxBuckets); read++ {
		numbers = numbers[:0]
		for field := range strings.FieldsSeq(lines.Text()) {
			x, err := strconv.ParseFloat(field, 64)
			if err != nil || !(0 <= x && x <= math.MaxFloat64) {
				return errDamagedExtract
			}
			numbers = append(numbers, x)
		}
		if len(numbers) == 1 {
			result.Values = append(result.Values, numbers[0])
		} else if len(numbers) == 3 {
			result.Bins = append(result.Bins, dist.Bin{Low: numbers[0], High: numbers[1], Cumulative: numbers[2]})
		}
	}
	if max(len(result.Values), len(result.Bins)) != header.Lines || min(len(result.Values), len(result.Bins)) > 0 {
		return errDamagedExtract
	}
	r.result = result
	return nil
}
