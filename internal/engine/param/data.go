package param

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"

	"github.com/forksweep/forksweep/dist"
	"github.com/forksweep/forksweep/model"
)

// MaxSamples limits one empirical law.
const MaxSamples = 10_000_000

// Data is the samples of an empirical law, known by their content.
type Data struct {
	// Hash is the SHA-256 of Bytes, in hexadecimal.
	Hash string
	// Bytes holds the samples as little-endian float64, as they travel to workers.
	Bytes []byte
	law   dist.Law
	// fileHash is the Hash before a conversion to seconds, or empty. A law's text shows it, since
	// sha256= is checked against the samples as they are read.
	fileHash string
}

// NewData checks samples and hashes them.
func NewData(samples []float64) (*Data, error) {
	if len(samples) > MaxSamples {
		return nil, fmt.Errorf("%d samples are more than the limit of %d", len(samples), MaxSamples)
	}
	encoded := make([]byte, 0, 8*len(samples))
	for _, x := range samples {
		encoded = binary.LittleEndian.AppendUint64(encoded, math.Float64bits(x))
	}
	law, err := dist.Empirical(samples)
	if err != nil {
		return nil, err
	}
	sum := sha256.Sum256(encoded)
	return &Data{Hash: hex.EncodeToString(sum[:]), Bytes: encoded, law: law}, nil
}

// DecodeData reads Data.Bytes back and checks them against their hash.
func DecodeData(hash string, encoded []byte) (*Data, error) {
	if sum := sha256.Sum256(encoded); hex.EncodeToString(sum[:]) != hash || len(encoded)%8 != 0 {
		return nil, errors.New("the samples do not match their hash")
	}
	return NewData(decodeSamples(encoded))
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
		samples[i] = x * times / per
	}
	converted, err := NewData(samples)
	if err == nil {
		converted.fileHash = d.Hash
	}
	return converted, err
}

// Empirical makes the Law value that resamples data and adds a shift of zero or more. origin is the
// arguments that name the data, such as "file=times.csv, column=ms".
func Empirical(origin string, data *Data, shift float64) Value {
	law, tail := data.law, ")"
	if shift != 0 {
		law, tail = dist.Shift(law, shift), ", shift="+FormatNumber(shift)+")"
	}
	return Value{
		Type:   model.Law,
		Text:   "empirical(" + origin + ", sha256=" + cmp.Or(data.fileHash, data.Hash)[:12] + tail,
		parsed: &parsed{law: law, data: data, key: "empirical(sha256=" + data.Hash + tail},
	}
}

var empiricalKey = regexp.MustCompile(`^empirical\(sha256=([0-9a-f]{64})(?:, shift=([0-9.e+-]+))?\)$`)

// A Fetch finds data by its hash.
type Fetch func(hash string) (*Data, error)

func parseEmpirical(key string, fetch Fetch) (Value, error) {
	match := empiricalKey.FindStringSubmatch(key)
	if match == nil || fetch == nil {
		return Value{}, errors.New("an empirical law needs its data")
	}
	var shift float64
	if match[2] != "" {
		var err error
		if shift, err = strconv.ParseFloat(match[2], 64); err != nil || shift < 0 {
			return Value{}, fmt.Errorf("shift %s is not a number of zero or more", match[2])
		}
	}
	data, err := fetch(match[1])
	if err != nil {
		return Value{}, err
	}
	return Empirical("file=", data, shift), nil
}
