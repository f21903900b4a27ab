package engine_test

import (
	"context"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/forksweep/forksweep/internal/engine"
	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/internal/numeric/stats"
	"github.com/forksweep/forksweep/internal/testkit/toymodel"
	"github.com/forksweep/forksweep/model"
)

var (
	toy       = toymodel.Model{Version: 1}
	schema, _ = param.NewSchema(toy)
	models, _ = model.NewRegistry(toy)
)

func workOf(t testing.TB, spec *engine.Spec) *engine.SimulatedWork {
	t.Helper()
	set, err := schema.Decode(spec.Params, nil)
	if err != nil {
		t.Fatal(err)
	}
	system, _ := set.System()
	return engine.NewSimulatedWork(set, system, *spec)
}

func simulationRequest(t testing.TB, params string, first, blocks int) engine.WorkRequest {
	spec := engine.Spec{Method: engine.Simulation, Params: params, Seed: 1, Sketch: true}
	return engine.WorkRequest{Work: spec.ID(schema), Spec: spec, Schedule: workOf(t, &spec).Schedule, First: first, Blocks: blocks}
}

func theoryRequest(params string) engine.WorkRequest {
	spec := engine.Spec{Method: engine.Theory, Params: params}
	return engine.WorkRequest{Work: spec.ID(schema), Spec: spec}
}

func encode(t testing.TB, requests ...engine.WorkRequest) []byte {
	payload, err := engine.EncodeTask(schema, requests, 0)
	if err != nil {
		t.Fatal(err)
	}
	return payload
}

var errNoData = errors.New("no data")

func execute(ctx context.Context, t *testing.T, payload []byte) (parts []*engine.Part, _ error) {
	fetch := func(context.Context, string) ([]byte, error) { return nil, errNoData }
	err := engine.Execute(ctx, models, payload, fetch, func(payload []byte) error {
		part, err := engine.DecodePart(payload)
		if err != nil || len(payload) > 900_000 {
			t.Errorf("a part of %d bytes: %v", len(payload), err)
		}
		parts = append(parts, part)
		return nil
	})
	return parts, err
}

func TestBlocksCrossTheWireUnchanged(t *testing.T) {
	unit := simulationRequest(t, "load=0.5", 3, 2)
	parts, err := execute(t.Context(), t, encode(t, unit))
	if err != nil || len(parts) != 1 || len(parts[0].Blocks) != 2 {
		t.Fatalf("got %v, %v", parts, err)
	}
	want, _ := workOf(t, &unit.Spec).Run(t.Context(), 4)
	if got := parts[0].Blocks[1].Unpack(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestALargeAnswerComesInParts(t *testing.T) {
	requests := make([]engine.WorkRequest, 12_000)
	for i := range requests {
		requests[i] = theoryRequest("load=" + param.FormatNumber(float64(i+1)/20_000))
	}
	parts, err := execute(t.Context(), t, encode(t, requests...))
	solved := 0
	for _, part := range parts {
		solved += len(part.Solutions)
	}
	if err != nil || len(parts) < 2 || solved <= len(parts[0].Solutions) || len(parts[0].Shapes) != 1 {
		t.Errorf("%d solutions in %d parts: %v", solved, len(parts), err)
	}
}

func TestABadRequestFailsAlone(t *testing.T) {
	tampered := func(change func(*engine.WorkRequest)) engine.WorkRequest {
		u := simulationRequest(t, "load=0.5", 0, 1)
		change(&u)
		return u
	}
	for cause, unit := range map[string]engine.WorkRequest{
		"panic at toymodel.go":        simulationRequest(t, "load=0.5\nfault=panic", 0, 1),
		"theory was told to":          theoryRequest("load=0.5\nfault=theory-panic"),
		"as NaN":                      simulationRequest(t, "load=0.5\nfault=nan", 0, 1),
		"above the limit":             theoryRequest("load=0.5\nterms=1000000"),
		"disagree":                    theoryRequest("load=0.5\narrival_rate=0.9"),
		"does not match its content":  tampered(func(u *engine.WorkRequest) { u.Seed++ }),
		"replications are out of":     tampered(func(u *engine.WorkRequest) { u.First = -1 }),
		"plans other run lengths":     tampered(func(u *engine.WorkRequest) { u.Schedule.Relaxation *= 2 }),
		"the run lengths are out of ": tampered(func(u *engine.WorkRequest) { u.Schedule.Jobs = -5 }),
	} {
		parts, err := execute(t.Context(), t, encode(t, unit, theoryRequest("load=0.75")))
		if err != nil || len(parts) != 1 || len(parts[0].Failures) != 1 || len(parts[0].Solutions) != 1 {
			t.Fatalf("%s: got %+v, %v", cause, parts, err)
		}
		if got := parts[0].Failures[0].Cause; !strings.Contains(got, cause) || parts[0].Solutions[0].Values.At(0) != 4 {
			t.Errorf("got cause %q, want %q", got, cause)
		}
	}
}

func TestAForeignTaskIsRefused(t *testing.T) {
	good := string(encode(t, theoryRequest("load=0.5")))
	for _, payload := range []string{"", "[]", strings.Replace(good, `"v":3`, `"v":1`, 1), strings.Replace(good, `"toy"`, `"other"`, 1),
		strings.Replace(good, `"model_version":1`, `"model_version":2`, 1)} {
		if parts, err := execute(t.Context(), t, []byte(payload)); !errors.Is(err, engine.ErrBadTask) || parts != nil {
			t.Errorf("%s: got %v, %v", payload, parts, err)
		}
	}
}

func TestWhatIsNotTheTasksFaultHandsItBack(t *testing.T) {
	missing := theoryRequest("load=0.5\nservice=empirical(sha256=" + strings.Repeat("0", 64) + ")")
	if parts, err := execute(t.Context(), t, encode(t, missing)); !errors.Is(err, errNoData) || parts != nil {
		t.Errorf("missing data gave %v, %v", parts, err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if parts, err := execute(ctx, t, encode(t, simulationRequest(t, "load=0.99999", 0, 1))); !errors.Is(err, context.DeadlineExceeded) || parts != nil {
		t.Errorf("an ended context gave %v, %v", parts, err)
	}
}

// Stored work is found by these ids, so they may never change.
func TestWorkIDsAreFrozen(t *testing.T) {
	got := []string{simulationRequest(t, "arrival_rate=0.5\nload=0.5\n", 0, 1).Work.String(), theoryRequest("arrival_rate=0.5\nload=0.5\n").Work.String()}
	if want := []string{"309fe6510dc08688b7a8", "d652fcadff9eeca7435c"}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func FuzzExecute(f *testing.F) {
	f.Add(encode(f, theoryRequest("load=0.5"), simulationRequest(f, "load=0.1", 0, 1)))
	f.Add([]byte(`{"v":3,"model":"toy","model_version":1,"requests":[{"method":"diffusion","blocks":-1}]}`))
	f.Fuzz(func(t *testing.T, payload []byte) {
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		_, err := execute(ctx, t, payload)
		if err != nil && !errors.Is(err, engine.ErrBadTask) && !errors.Is(err, errNoData) && ctx.Err() == nil {
			t.Errorf("unexpected error: %v", err)
		}
	})
}

var someBlocks = []engine.PackedBlock{
	{Work: param.ID{1, 2}, Index: 70000, Measures: engine.Floats{}.Append(1, 2, 3), Controls: engine.Floats("\n\n\n\n\n\n\n\n"),
		Sketches: []stats.Packed{{}, {7}}, Seconds: 0.5},
	{Measures: engine.Floats{}, Controls: engine.Floats{}},
}

func encodedBlocks(t testing.TB) []byte {
	payload, err := (&engine.Part{Version: 3, Blocks: someBlocks, Failures: []engine.Failure{{Cause: "two\nlines"}}}).Encode()
	if err != nil {
		t.Fatal(err)
	}
	return payload
}

func TestBlocksArriveWholeOrNotAtAll(t *testing.T) {
	payload := encodedBlocks(t)
	if part, err := engine.DecodePart(payload); err != nil || !reflect.DeepEqual(part.Blocks, someBlocks) {
		t.Fatalf("decoded %+v (%v)", part, err)
	}
	for n := range payload {
		part, err := engine.DecodePart(payload[:n])
		if err == nil && len(part.Blocks) > 0 && !reflect.DeepEqual(part.Blocks, someBlocks[:1]) {
			t.Errorf("the first %d bytes give %+v", n, part.Blocks)
		}
	}
}

func FuzzDecodePart(f *testing.F) {
	f.Add([]byte(`{"v":3,"shapes":[[{"metric":"m"}]],"solutions":[{"shape":0,"values":"AAAAAAAA8D8="}]}`))
	f.Add([]byte(`{"v":3,"solutions":[{"shape":3}]}`))
	f.Add(encodedBlocks(f))
	f.Fuzz(func(t *testing.T, payload []byte) {
		part, err := engine.DecodePart(payload)
		if err != nil {
			return
		}
		for _, s := range part.Solutions {
			if s.Values.Len() != len(part.Shapes[s.Shape]) {
				t.Errorf("%d values for %d labels", s.Values.Len(), len(part.Shapes[s.Shape]))
			}
		}
		for _, b := range part.Blocks {
			_ = b.Unpack().Fits(model.Plan{Metrics: make([]model.Metric, 1)})
		}
	})
}
