package engine

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/engine/program"
	"github.com/forksweep/forksweep/model"
)

// messageVersion is the version of Task and Part.
const messageVersion = 3

// Version is the same in two builds that read each other's messages and compute the same numbers.
func Version() string { return fmt.Sprintf("%d.%d", version, messageVersion) }

// A Task is a bundle of work on one model.
type Task struct {
	Version      int           `json:"v"`
	Model        string        `json:"model"`
	ModelVersion int           `json:"model_version"`
	Requests     []WorkRequest `json:"units"`
	// Seconds is about how long the coordinator means it to take.
	Seconds float32 `json:"seconds,omitempty"`
	// Program is the hash of a model that is a program. A task never has a path or code.
	Program string `json:"program,omitempty"`
}

// A WorkRequest asks for one point's theory, or some blocks of one simulation.
type WorkRequest struct {
	Work param.ID `json:"work"`
	Spec
	Schedule Schedule `json:"schedule,omitzero"`
	First    int      `json:"first,omitempty"`
	Blocks   int      `json:"blocks,omitempty"`
	// Names is the NamesHash of the coordinator's plan.
	Names string `json:"names,omitempty"`
}

// EncodeTask makes a task's payload.
func EncodeTask(schema *param.Schema, requests []WorkRequest, seconds float64) ([]byte, error) {
	return json.Marshal(Task{Version: messageVersion, Model: schema.Name, ModelVersion: schema.Version, Requests: requests,
		Seconds: float32(seconds), Program: program.HashOf(schema.Model)})
}

// A Part is some of the answer to a task. Whatever no part of it answers was not attempted.
// Its payload is a line of JSON, and then the blocks in binary, which is several times quicker to read.
type Part struct {
	Version int `json:"v"`
	// Seconds is the time that it took, and TheorySeconds how much of that went to the Solutions.
	Seconds       float64 `json:"seconds"`
	TheorySeconds float64 `json:"theory_seconds"`
	// Shapes are the distinct lists of labels of the Solutions; most points of a sweep share one.
	Shapes    [][]Label     `json:"shapes,omitempty"`
	Solutions []Solution    `json:"solutions,omitempty"`
	Blocks    []PackedBlock `json:"-"`
	Failures  []Failure     `json:"failures,omitempty"`
}

// A Label is a model.Result without its value.
type Label struct {
	Metric string     `json:"metric"`
	Method string     `json:"method"`
	Kind   model.Kind `json:"kind"`
	Note   string     `json:"note,omitempty"`
}

// A Solution is the results of one theory: a value for each label of its shape.
type Solution struct {
	Work   param.ID `json:"work"`
	Shape  int      `json:"shape"`
	Values Floats   `json:"values"`
}

// A Failure is one work item that ended in an error or a panic.
type Failure struct {
	Work  param.ID `json:"work"`
	Cause string   `json:"cause"`
}

// Floats are little-endian float64, which carry every bit, NaN too.
type Floats []byte

// Append adds values.
func (f Floats) Append(values ...float64) Floats {
	for _, x := range values {
		f = binary.LittleEndian.AppendUint64(f, math.Float64bits(x))
	}
	return f
}

// Len is the number of values.
func (f Floats) Len() int { return len(f) / 8 }

// At is value i.
func (f Floats) At(i int) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(f[8*i:])) }

// Encode makes a part's payload.
func (p *Part) Encode() ([]byte, error) {
	payload, err := json.Marshal(p)
	size := 1
	for _, block := range p.Blocks {
		size += block.size() + entryBytes
	}
	payload = append(slices.Grow(payload, size), '\n')
	for _, block := range p.Blocks {
		payload = block.appendTo(payload)
	}
	return payload, err
}

// DecodePart reads a payload, which may come from anyone.
func DecodePart(payload []byte) (*Part, error) {
	part := new(Part)
	line, blocks, _ := bytes.Cut(payload, []byte("\n"))
	err := json.Unmarshal(line, part)
	if err != nil {
		return nil, err
	}
	if part.Version != messageVersion {
		return nil, fmt.Errorf("message version %d, where this build speaks %d", part.Version, messageVersion)
	}
	if part.Blocks, err = decodeBlocks(blocks); err != nil {
		return nil, err
	}
	for _, s := range part.Solutions {
		if s.Shape < 0 || s.Shape >= len(part.Shapes) || len(s.Values) != 8*len(part.Shapes[s.Shape]) {
			return nil, errors.New("a solution's values do not match its labels")
		}
	}
	part.Seconds = min(max(part.Seconds, 0), 1e7)
	part.TheorySeconds = min(max(part.TheorySeconds, 0), part.Seconds)
	return part, nil
}
