package broker

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

// protocol is the version of all messages. Its position in a message must never change; the rest may.
const protocol = 1

// maxPayload leaves room for the envelope under NATS's default limit of 1 MiB.
const maxPayload = 1_000_000

type kind uint8

const (
	kindTask    kind = iota + 1
	kindPart         // a part of a result; more follow
	kindLast         // the last part of a result, which may be empty
	kindFailure      // the payload is the cause
)

// An envelope is a message in a run's stream. On the wire it is the magic, the protocol, the
// header, the payload, and a CRC-32C of all these.
type envelope struct {
	header
	payload []byte
}

type header struct {
	Kind    kind
	Run     runID
	Task    uint64
	Worker  workerID
	Attempt uint64 // tells the parts of two computations of one task apart
	Part    uint32 // from 0
}

const (
	magic        = "fsw"
	checksumSize = 4
)

var (
	envelopeOverhead = len(magic) + 1 + binary.Size(header{}) + checksumSize
	castagnoli       = crc32.MakeTable(crc32.Castagnoli)
)

func (e envelope) encode() []byte {
	data := append(make([]byte, 0, envelopeOverhead+len(e.payload)), magic...)
	data = append(data, protocol)
	data, _ = binary.Append(data, binary.LittleEndian, e.header) // cannot fail: the size is fixed
	data = append(data, e.payload...)
	return binary.LittleEndian.AppendUint32(data, crc32.Checksum(data, castagnoli))
}

// decodeEnvelope accepts only an undamaged message of the given run.
func decodeEnvelope(data []byte, run runID) (envelope, error) {
	if len(data) < envelopeOverhead || string(data[:len(magic)]) != magic {
		return envelope{}, errors.New("not a forksweep message")
	}
	if version := data[len(magic)]; version != protocol {
		return envelope{}, fmt.Errorf("message of protocol %d, not %d", version, protocol)
	}
	body, checksum := data[:len(data)-checksumSize], data[len(data)-checksumSize:]
	if crc32.Checksum(body, castagnoli) != binary.LittleEndian.Uint32(checksum) {
		return envelope{}, errors.New("damaged message")
	}
	var e envelope
	body = body[len(magic)+1:]
	size, err := binary.Decode(body, binary.LittleEndian, &e.header)
	switch {
	case err != nil:
		return envelope{}, err
	case e.Kind < kindTask || e.Kind > kindFailure:
		return envelope{}, fmt.Errorf("message of unknown kind %d", e.Kind)
	case e.Run != run:
		return envelope{}, errors.New("message of another run")
	}
	if len(body) > size {
		e.payload = body[size:]
	}
	return e, nil
}
