package engine

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
)

const (
	// maxPart leaves room for headers under the broker's limit of 1 MiB.
	maxPart = 850_000
	// entryBytes is at least what stands around one entry's data.
	entryBytes = 128
	maxCause   = 2000
)

// A partWriter gathers answers into parts that fit in a message.
type partWriter struct {
	send  func([]byte) error
	part  Part
	size  int
	since time.Time
}

func newPartWriter(send func([]byte) error) *partWriter {
	return &partWriter{send: send, since: time.Now()}
}

// reserve makes room for an entry with so many bytes of data, which base64 may expand.
func (w *partWriter) reserve(data int) error {
	size := data*4/3 + entryBytes
	if size > maxPart {
		return fmt.Errorf("one result takes %d bytes, and a message holds %d: the model has too many metrics", size, maxPart)
	}
	if w.size+size > maxPart {
		if err := w.flush(); err != nil {
			return err
		}
	}
	w.size += size
	return nil
}

func (w *partWriter) addSolution(work param.ID, results []model.Result, took time.Duration) error {
	labels, values := make([]Label, len(results)), make(Floats, 0, 8*len(results))
	labelBytes := 0
	for i, r := range results {
		labels[i], values = Label{Metric: r.Metric, Method: r.Method, Kind: r.Kind, Note: r.Note}, values.Append(r.Value)
		labelBytes += entryBytes/2 + len(r.Metric) + len(r.Method) + 2*len(r.Note)
	}
	if err := w.reserve(len(values) + labelBytes); err != nil {
		return err
	}
	shape := slices.IndexFunc(w.part.Shapes, func(known []Label) bool { return slices.Equal(known, labels) })
	if shape < 0 {
		shape, w.part.Shapes = len(w.part.Shapes), append(w.part.Shapes, labels)
	} else {
		w.size -= labelBytes * 4 / 3
	}
	w.part.Solutions = append(w.part.Solutions, Solution{Work: work, Shape: shape, Values: values})
	w.part.TheorySeconds += took.Seconds()
	return nil
}

func (w *partWriter) addBlock(block PackedBlock) error {
	if err := w.reserve(block.size()); err != nil {
		return err
	}
	w.part.Blocks = append(w.part.Blocks, block)
	return nil
}

func (w *partWriter) addFailure(work param.ID, cause error) error {
	text := cause.Error()
	text = strings.ToValidUTF8(text[:min(len(text), maxCause)], "")
	if err := w.reserve(6 * len(text)); err != nil { // JSON may spell a byte as \u0000
		return err
	}
	w.part.Failures = append(w.part.Failures, Failure{Work: work, Cause: text})
	return nil
}

func (w *partWriter) flush() error {
	if w.size == 0 {
		return nil
	}
	w.part.Version, w.part.Seconds = messageVersion, time.Since(w.since).Seconds()
	payload, err := w.part.Encode()
	if err == nil {
		err = w.send(payload)
	}
	if w.part, w.size, w.since = (Part{}), 0, time.Now(); err != nil {
		return transientError{err}
	}
	return nil
}
