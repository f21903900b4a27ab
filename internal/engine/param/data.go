package param

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/forksweep/forksweep/dist"
)

// MaxSamples limits one empirical law.
const MaxSamples = 10_000_000

// Data is the samples of an empirical law, known by their content.
type Data struct {
	// Hash is the SHA-256 of Bytes, in hexadecimal.
	Hash string
	// Bytes holds the samples as little-endian float64, in their order, as they travel to workers.
	// NewHistogram has another encoding.
	Bytes []byte
	// Count is the number of measurements, or 0 where weights do not tell it.
	Count int64
	law   dist.Law
	trace func() (dist.Law, error)
	// fileHash is the Hash before a conversion to seconds, or empty. A law's text shows it, since
	// sha256= is checked against the samples as they are read.
	fileHash string
}

// NewData checks samples and hashes them.
func NewData(samples []float64) (*Data, error) {
	if len(samples) > MaxSamples {
		return nil, fmt.Errorf("%d samples are more than the limit of %d", len(samples), MaxSamples)
	}
	law, err := dist.Empirical(samples)
	if err != nil {
		return nil, err
	}
	return encodeData(samples, law, int64(len(samples))), nil
}

func encodeData(numbers []float64, law dist.Law, count int64) *Data {
	encoded := make([]byte, 0, 8*len(numbers))
	for _, x := range numbers {
		encoded = binary.LittleEndian.AppendUint64(encoded, math.Float64bits(x))
	}
	sum := sha256.Sum256(encoded)
	return &Data{Hash: hex.EncodeToString(sum[:]), Bytes: encoded, Count: count, law: law,
		trace: sync.OnceValues(func() (dist.Law, error) { return dist.Trace(decodeSamples(encoded)) })}
}

// Law draws from the data.
func (d *Data) Law() dist.Law { return d.law }

// DecodeData reads Data.Bytes back and checks them against their hash.
func DecodeData(hash string, encoded []byte) (*Data, error) {
	if sum := sha256.Sum256(encoded); hex.EncodeToString(sum[:]) != hash || len(encoded)%8 != 0 {
		return nil, errors.New("the samples do not match their hash")
	}
	return fromNumbers(decodeSamples(encoded))
}

func decodeSamples(encoded []byte) []float64 {
	samples := make([]float64, len(encoded)/8)
	for i := range samples {
		samples[i] = math.Float64frombits(binary.LittleEndian.Uint64(encoded[8*i:]))
	}
	return samples
}

// InSeconds converts samples whose unit is so many seconds.
func (d *Data) InSeconds(unit float64) (*Data, error) {
	if unit == 1 {
		return d, nil
	}
	// 0.001 is not exact as a float, while 1000 is.
	times, per := max(unit, 1), max(math.Round(1/unit), 1)
	samples := decodeSamples(d.Bytes)
	for i, x := range samples {
		if isTime(samples, i) {
			samples[i] = x * times / per
		}
	}
	converted, err := fromNumbers(samples)
	if err == nil {
		converted.fileHash = d.Hash
	}
	return converted, err
}
