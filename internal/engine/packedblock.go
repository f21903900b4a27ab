package engine

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/numeric/stats"
)

// A PackedBlock is a Block on the wire.
type PackedBlock struct {
	Work               param.ID
	Index              int
	Measures, Controls Floats
	Sketches           []stats.Packed
	// Seconds is the time that a program's block took, and 0 for any other.
	Seconds float32
}

func (b *Block) pack(work param.ID) PackedBlock {
	packed := PackedBlock{Work: work, Index: b.Index, Sketches: b.Sketches,
		Measures: make(Floats, 0, 3*8*len(b.Measures)), Controls: make(Floats, 0, 8*len(b.Controls)).Append(b.Controls...)}
	for _, m := range b.Measures {
		packed.Measures = packed.Measures.Append(m.Value, m.Weight, m.Trend)
	}
	return packed
}

// Unpack returns the block, which is yet to be checked with Fits. It shares no memory with the payload.
func (p PackedBlock) Unpack() *Block {
	b := &Block{Index: p.Index, Sketches: make([]stats.Packed, len(p.Sketches)),
		Measures: make([]Measure, p.Measures.Len()/3), Controls: make([]float64, p.Controls.Len())}
	for i := range b.Measures {
		b.Measures[i] = Measure{p.Measures.At(3 * i), p.Measures.At(3*i + 1), p.Measures.At(3*i + 2)}
	}
	for i := range b.Controls {
		b.Controls[i] = p.Controls.At(i)
	}
	for i, sketch := range p.Sketches {
		if len(sketch) > 0 {
			b.Sketches[i] = slices.Clone(sketch)
		}
	}
	return b
}

// size is the number of bytes that grow with the model's plan.
func (p PackedBlock) size() int {
	size := len(p.Measures) + len(p.Controls)
	for _, sketch := range p.Sketches {
		size += 4 + len(sketch)
	}
	return size
}

// appendTo writes the id, and then numbers of 32 bits: the index, the seconds, the number of sketches,
// and before each run of bytes its length.
func (p PackedBlock) appendTo(payload []byte) []byte {
	number := func(n uint32) { payload = binary.LittleEndian.AppendUint32(payload, n) }
	run := func(data []byte) {
		number(uint32(len(data)))
		payload = append(payload, data...)
	}
	payload = append(payload, p.Work[:]...)
	number(uint32(p.Index))
	number(math.Float32bits(p.Seconds))
	number(uint32(len(p.Sketches)))
	run(p.Measures)
	run(p.Controls)
	for _, sketch := range p.Sketches {
		run(sketch)
	}
	return payload
}

func decodeBlocks(payload []byte) (blocks []PackedBlock, _ error) {
	short := false
	take := func(n uint32) (data []byte) {
		if short = short || uint64(n) > uint64(len(payload)); !short {
			data, payload = payload[:n:n], payload[n:]
		}
		return data
	}
	number := func() uint32 {
		var word [4]byte
		copy(word[:], take(4))
		return binary.LittleEndian.Uint32(word[:])
	}
	for len(payload) > 0 {
		var p PackedBlock
		copy(p.Work[:], take(uint32(len(p.Work))))
		p.Index, p.Seconds = int(number()), math.Float32frombits(number())
		sketches := number()
		p.Measures, p.Controls = take(number()), take(number())
		for ; sketches > 0 && !short; sketches-- {
			p.Sketches = append(p.Sketches, take(number()))
		}
		if short || !finite(float64(p.Seconds)) {
			return nil, errors.New("a block is cut short or damaged")
		}
		blocks = append(blocks, p)
	}
	return blocks, nil
}
