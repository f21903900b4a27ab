package broker

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"hash/crc32"
	"strings"
	"testing"
	"unicode"
)

var sampleEnvelope = envelope{header{Kind: kindLast, Run: 1, Task: 2, Worker: 3, Attempt: 4, Part: 5}, []byte("hi")}

// A change to these bytes needs a new protocol number.
func TestEnvelopeLayout(t *testing.T) {
	const want = "667377" + "01" + "03" + "0100000000000000" + "0200000000000000" + "0300000000000000" + "0400000000000000" + "05000000" + "6869"
	data := sampleEnvelope.encode()
	if got := hex.EncodeToString(data[:len(data)-checksumSize]); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestEveryFlippedBitAndCutIsNoticed(t *testing.T) {
	data := sampleEnvelope.encode()
	for bit := range 8 * len(data) {
		damaged := bytes.Clone(data)
		damaged[bit/8] ^= 1 << (bit % 8)
		for _, message := range [][]byte{damaged, data[:bit/8]} {
			if _, err := decodeEnvelope(message, 1); err == nil {
				t.Fatalf("accepted %x", message)
			}
		}
	}
}

func FuzzEnvelope(f *testing.F) {
	for k := range kind(6) {
		data := envelope{header{Kind: k, Run: 1, Task: 2, Part: 1<<32 - 1}, []byte("\x1b[2J")}.encode()
		f.Add(data[:len(data)-checksumSize])
	}
	f.Add([]byte("fsw\x01"))
	f.Add([]byte("fsw\x02" + strings.Repeat("\x01", 40)))
	f.Fuzz(func(t *testing.T, body []byte) {
		// The right checksum lets the fuzzer reach what lies behind it.
		data := binary.LittleEndian.AppendUint32(bytes.Clone(body), crc32.Checksum(body, castagnoli))
		e, err := decodeEnvelope(data, 1)
		if err != nil {
			return
		}
		if !bytes.Equal(e.encode(), data) {
			t.Fatalf("%x does not encode to itself", data)
		}
		l := ledger{open: map[uint64]*openTask{}}
		l.add(2, nil)
		event, news := l.record(e)
		if news && e.Task != 2 || event.Done && e.Part != 0 || strings.ContainsFunc(event.Failure, unicode.IsControl) {
			t.Fatalf("%+v gave %+v", e, event)
		}
	})
}

func FuzzPresence(f *testing.F) {
	f.Add(encodePresence(announcement{Protocol: 1, Run: 1, Name: "a\nb", Epoch: 1, Versions: Versions{Engine: "\x1b", Models: map[string]int{"\x1b": 1}}}))
	f.Add(encodePresence(announcement{Protocol: 2, Run: 1, Epoch: 1}))
	f.Add(encodePresence(report{Protocol: 1, Worker: 1, Host: "\x1b[2J", Slots: 2, Busy: 1, Refusal: strings.Repeat("é", 900)}))
	f.Add([]byte(`{"protocol":1,"worker":1,"slots":1e30}`))
	f.Add([]byte(`null`))
	f.Fuzz(func(t *testing.T, data []byte) {
		a, announced := decodeAnnouncement(data)
		r, reported := decodeReport(data)
		if text := a.Name + a.refusal(testVersions) + r.Host + r.Refusal; strings.ContainsFunc(text, unicode.IsControl) || len(text) > 8000 {
			t.Fatalf("unfit for a terminal: %q", text)
		}
		if announced && a.Protocol != protocol && a.refusal(testVersions) == "" {
			t.Fatalf("would work for %+v", a)
		}
		if reported && (r.Slots < 1 || r.Slots > MaxSlots || r.Busy > r.Slots) {
			t.Fatalf("believed %+v", r)
		}
	})
}

func TestPartsOfDifferentAttemptsDoNotAddUp(t *testing.T) {
	l := ledger{open: map[uint64]*openTask{}}
	l.add(1, nil)
	for i, step := range []struct {
		kind       kind
		attempt    uint64
		part       uint32
		news, done bool
	}{
		{kindPart, 10, 0, true, false},
		{kindLast, 20, 1, true, false},
		{kindLast, 20, 1, false, false},
		{kindTask, 20, 0, false, false},
		{kindPart, 20, 0, true, true},
		{kindLast, 10, 1, false, false},
	} {
		event, news := l.record(envelope{header: header{Kind: step.kind, Task: 1, Attempt: step.attempt, Part: step.part}})
		if news != step.news || event.Done != step.done {
			t.Errorf("step %d: news %t, done %t", i, news, event.Done)
		}
	}
}
