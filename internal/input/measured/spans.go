package measured

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

const (
	zipkinFormat = "Zipkin spans"
	jaegerFormat = "Jaeger spans"
	otlpFormat   = "OTLP spans"
)

var (
	zipkin = spanLayout(zipkinFormat, microsecond)
	jaeger = spanLayout(jaegerFormat, microsecond)
	otlp   = spanLayout(otlpFormat, nanosecond)
)

func spanLayout(format string, unit float64) *requestLog {
	return &requestLog{
		name:      format,
		recognize: func(f *file) bool { return f.format == format && f.has("duration") },
		durations: []string{"duration"}, unit: unit,
		stamps: []string{"start"}, stampUnit: unit,
		prepare: prepareSpans,
	}
}

// prepareSpans asks for one operation, since a span's time includes that of its children.
func prepareSpans(s *scan) func() error {
	t := s.table
	hasFailed := optional(t, "error")
	s.judge = func(cells []string) (reason, error) { return failedIf(cells[hasFailed] == "true"), nil }
	operations := newSeriesCounter(t, optional(t, "name"), optional(t, "service"), optional(t, "kind"))
	s.observe = func(cells []string, _ float64) { operations.add(cells, 1) }
	return func() error {
		switch {
		case !operations.mixed():
		case s.All:
			s.result.Layout += " with " + operations.describe("operations") + " pooled"
		default:
			return operations.refusal("operations")
		}
		return nil
	}
}

// A span is what the three formats have in common.
type span struct {
	name, service, kind string
	start, duration     scalar
	failed, root        bool
	tags                map[string]scalar
}

// emitSpan makes a row. A tag cannot hide one of the span's own fields.
func (w *walker) emitSpan(s span) error {
	own := [...][2]string{
		{"name", s.name}, {"service", s.service}, {"kind", strings.ToLower(s.kind)}, {"start", string(s.start)},
		{"duration", string(s.duration)}, {"error", strconv.FormatBool(s.failed)}, {"root", strconv.FormatBool(s.root)},
	}
	for _, field := range own {
		w.set(field[0], field[1])
		delete(s.tags, field[0])
	}
	names := maps.Keys(s.tags)
	if w.naming {
		names = slices.Values(slices.Sorted(names)) // so that the columns' order is the same each time
	}
	for name := range names {
		w.set(name, string(s.tags[name]))
	}
	return w.emit()
}

// A scalar is the text of a JSON string, number or boolean.
type scalar string

func (s *scalar) UnmarshalJSON(value []byte) error {
	switch value[0] {
	case '"':
		return json.Unmarshal(value, (*string)(s))
	case '{', '[', 'n':
		*s = ""
	default:
		*s = scalar(value)
	}
	return nil
}

// decode reads the next value into a struct.
func decode[T any](w *walker) (value T, err error) {
	text, err := w.ReadValue()
	if err != nil {
		return value, err
	}
	if json.Unmarshal(text, &value) != nil {
		return value, fmt.Errorf("span %d does not have the fields of its format: export the traces again as JSON", w.record+1)
	}
	return value, nil
}

// zipkin reads spans of version 2, alone or in lists.
func (w *walker) zipkin() error {
	return w.each(func() error {
		z, err := decode[struct {
			Name, Kind, ParentID string
			Timestamp, Duration  scalar
			LocalEndpoint        struct{ ServiceName string }
			Tags                 map[string]scalar
		}](w)
		if err != nil {
			return err
		}
		// The tag marks a failure even if it is empty.
		cause, failed := z.Tags["error"]
		return w.emitSpan(span{name: z.Name, service: z.LocalEndpoint.ServiceName, kind: z.Kind, start: z.Timestamp, duration: z.Duration,
			failed: failed && cause != "false", root: z.ParentID == "", tags: z.Tags})
	})
}

type jaegerProcess struct{ ServiceName string }

type jaegerSpan struct {
	OperationName, ProcessID string
	StartTime, Duration      scalar
	References               []struct{}
	Process                  jaegerProcess
	Tags                     []struct {
		Key   string
		Value scalar
	}
}

// jaeger reads a trace, or the traces under "data". It holds one trace at a time, because a trace names
// its services after its spans.
func (w *walker) jaeger() error {
	return w.each(func() error {
		var spans []jaegerSpan
		var processes map[string]jaegerProcess
		if err := w.members(func(name []byte) (err error) {
			switch string(name) {
			case "data":
				return w.jaeger()
			case "spans":
				spans, err = decode[[]jaegerSpan](w)
			case "processes":
				processes, err = decode[map[string]jaegerProcess](w)
			default:
				err = w.SkipValue()
			}
			return err
		}); err != nil {
			return err
		}
		for _, j := range spans {
			tags := map[string]scalar{}
			for _, tag := range j.Tags {
				tags[tag.Key] = tag.Value
			}
			if err := w.emitSpan(span{name: j.OperationName, service: cmp.Or(processes[j.ProcessID].ServiceName, j.Process.ServiceName),
				kind: string(tags["span.kind"]), start: j.StartTime, duration: j.Duration,
				failed: tags["error"] == "true" || tags["otel.status_code"] == "ERROR", root: len(j.References) == 0, tags: tags}); err != nil {
				return err
			}
		}
		return nil
	})
}

type otlpAttributes []struct {
	Key string
	// Value has one member, which is named for its type.
	Value map[string]scalar
}

func (attributes otlpAttributes) addTo(tags map[string]scalar) {
	for _, a := range attributes {
		tags[a.Key] = cmp.Or(a.Value["stringValue"], a.Value["intValue"], a.Value["doubleValue"], a.Value["boolValue"])
	}
}

var otlpKinds = map[scalar]scalar{"0": "unspecified", "1": "internal", "2": "server", "3": "client", "4": "producer", "5": "consumer"}

// otlp reads an export request of OpenTelemetry, or any list or object on the way to its spans.
func (w *walker) otlp() error { return w.otlpBelow(nil) }

func (w *walker) otlpBelow(inherited otlpAttributes) error {
	return w.each(func() error {
		resource := inherited
		return w.members(func(name []byte) error {
			switch string(name) {
			case "resource":
				r, err := decode[struct{ Attributes otlpAttributes }](w)
				resource = r.Attributes
				return err
			case "result", "trace", "batches", "resourceSpans", "scopeSpans", "instrumentationLibrarySpans":
				return w.otlpBelow(resource)
			case "spans":
				return w.each(func() error { return w.otlpSpan(resource) })
			}
			return w.SkipValue()
		})
	})
}

func (w *walker) otlpSpan(resource otlpAttributes) error {
	o, err := decode[struct {
		Name, ParentSpanID                       string
		Kind, StartTimeUnixNano, EndTimeUnixNano scalar
		Status                                   struct{ Code scalar }
		Attributes                               otlpAttributes
	}](w)
	if err != nil {
		return err
	}
	s := span{name: o.Name, start: o.StartTimeUnixNano, root: o.ParentSpanID == "", tags: map[string]scalar{},
		kind:   strings.TrimPrefix(string(cmp.Or(otlpKinds[o.Kind], o.Kind)), "SPAN_KIND_"),
		failed: o.Status.Code == "2" || o.Status.Code == "STATUS_CODE_ERROR"}
	resource.addTo(s.tags)
	o.Attributes.addTo(s.tags)
	s.service = string(s.tags["service.name"])
	// The times are too large for a float to subtract. A span that has not ended has no duration.
	if o.EndTimeUnixNano != "" && o.EndTimeUnixNano != "0" {
		start, startErr := strconv.ParseUint(string(o.StartTimeUnixNano), 10, 63)
		end, endErr := strconv.ParseUint(string(o.EndTimeUnixNano), 10, 63)
		if startErr != nil || endErr != nil {
			return fmt.Errorf("span %d: its start and end must be whole numbers of nanoseconds", w.record+1)
		}
		s.duration = scalar(strconv.FormatInt(int64(end)-int64(start), 10))
	}
	return w.emitSpan(s)
}
