package results

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"path/filepath"
	"slices"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/rundir"
)

// The theory table has a row for each piece of theory: its labels as JSON, which most points share
// and Parquet then stores once, and its values as engine.Floats in base64.
var solutionColumns = []Column{{"work", Text}, {"labels", Text}, {"values", Text}}

// A solutionStore keeps all theory in memory, at about 8 bytes a value.
type solutionStore struct {
	index      map[param.ID]solution
	values     engine.Floats
	shapes     []shape
	shapeIndex map[string]int32

	next    int
	unsaved []param.ID
}

type solution struct {
	shape  int32
	offset uint32 // in values, not bytes
}

type shape struct {
	labels []engine.Label
	json   string
}

func (s *Store) solutionFolder() partFolder {
	return partFolder{dir: filepath.Join(s.dir, rundir.State, "theory"), columns: solutionColumns}
}

func (s *Store) loadSolutions() (err error) {
	t := &s.solutions
	t.index, t.shapeIndex = map[param.ID]solution{}, map[string]int32{}
	t.next, err = s.scan(s.solutionFolder(), func(p part) error {
		return s.solutionFolder().read(p, len(solutionColumns), t.load)
	})
	return err
}

func (t *solutionStore) load(g group) (err error) {
	var values engine.Floats
	shape := int32(-1)
	for i := range g.rows {
		var work param.ID
		if err := work.UnmarshalText([]byte(g.columns[0].texts.Value(i))); err != nil {
			return err
		}
		if text := g.columns[1].text(i); shape < 0 || text != t.shapes[shape].json {
			if shape, err = t.internShape(text); err != nil {
				return err
			}
		}
		if values, err = base64.StdEncoding.AppendDecode(values[:0], []byte(g.columns[2].texts.Value(i))); err != nil {
			return err
		}
		if len(values) != 8*len(t.shapes[shape].labels) {
			return errors.New("a row's values do not match its labels")
		}
		t.add(work, shape, values)
	}
	return nil
}

func (t *solutionStore) internShape(text string) (int32, error) {
	if known, ok := t.shapeIndex[text]; ok {
		return known, nil
	}
	s := shape{json: text}
	if err := json.Unmarshal([]byte(text), &s.labels); err != nil {
		return 0, err
	}
	t.shapeIndex[text], t.shapes = int32(len(t.shapes)), append(t.shapes, s)
	return t.shapeIndex[text], nil
}

func (t *solutionStore) add(work param.ID, shape int32, values engine.Floats) {
	t.index[work] = solution{shape: shape, offset: uint32(t.values.Len())}
	t.values = append(t.values, values...)
}

// Solution returns a stored piece of theory: a value for each label.
func (s *Store) Solution(work param.ID) ([]engine.Label, engine.Floats, bool) {
	t := &s.solutions
	found, ok := t.index[work]
	if !ok {
		return nil, nil, false
	}
	labels := t.shapes[found.shape].labels
	return labels, t.values[8*int(found.offset):][:8*len(labels)], true
}

// AddSolutions makes theory available at once, and stores it at the next Flush.
// Solutions refer to shapes as in an engine.Part.
func (s *Store) AddSolutions(shapes [][]engine.Label, solutions []engine.Solution) error {
	t := &s.solutions
	interned := slices.Repeat([]int32{-1}, len(shapes))
	for _, solved := range solutions {
		if interned[solved.Shape] < 0 {
			text, err := json.Marshal(shapes[solved.Shape])
			if err != nil {
				return err
			}
			if interned[solved.Shape], err = t.internShape(string(text)); err != nil {
				return err
			}
		}
		t.add(solved.Work, interned[solved.Shape], solved.Values)
		t.unsaved = append(t.unsaved, solved.Work)
	}
	return nil
}

func (s *Store) flushSolutions() error {
	t := &s.solutions
	if len(t.unsaved) == 0 {
		return nil
	}
	err := s.writePart(s.solutionFolder(), t.next, func(w *tableWriter) error {
		for _, work := range t.unsaved {
			_, values, _ := s.Solution(work)
			w.text(work.String())
			w.text(t.shapes[t.index[work].shape].json)
			w.text(base64.StdEncoding.EncodeToString(values))
			if err := w.endRow(); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		t.next, t.unsaved = t.next+1, t.unsaved[:0]
	}
	return err
}
