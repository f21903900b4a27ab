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
	"github.com/forksweep/forksweep/internal/testkit/toymodel"
	"github.com/forksweep/forksweep/model"
)

var (
	toy       = toymodel.Model{Version: 1}
	schema, _ = param.NewSchema(toy)
	models, _ = model.NewRegistry(toy)
)

func studyOf(t testing.TB, spec *engine.Spec) *engine.Study {
	t.Helper()
	set, err := schema.Decode(spec.Params, nil)
	if err != nil {
		t.Fatal(err)
	}
	system, _ := set.System()
	return engine.NewStudy(set, system, *spec)
}

func simulationUnit(t testing.TB, params string, first, blocks int) engine.Unit {
	spec := engine.Spec{Method: engine.Simulation, Params: params, Seed: 1, Sketch: true}
	return engine.Unit{Work: spec.ID(schema), Spec: spec, Schedule: studyOf(t, &spec).Schedule, First: first, Blocks: blocks}
}

func theoryUnit(params string) engine.Unit {
	spec := engine.Spec{Method: engine.Theory, Params: params}
	return engine.Unit{Work: spec.ID(schema), Spec: spec}
}

func encode(t testing.TB, units ...engine.Unit) []byte {
	payload, err := engine.EncodeTask(schema, units)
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
	unit := simulationUnit(t, "load=0.5", 3, 2)
	parts, err := execute(t.Context(), t, encode(t, unit))
	if err != nil || len(parts) != 1 || len(parts[0].Blocks) != 2 {
		t.Fatalf("got %v, %v", parts, err)
	}
	want, _ := studyOf(t, &unit.Spec).Run(t.Context(), 4)
	if got := parts[0].Blocks[1].Unpack(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestALargeAnswerComesInParts(t *testing.T) {
	units := make([]engine.Unit, 12_000)
	for i := range units {
		units[i] = theoryUnit("load=" + param.FormatNumber(float64(i+1)/20_000))
	}
	parts, err := execute(t.Context(), t, encode(t, units...))
	solved := 0
	for _, part := range parts {
		solved += len(part.Solutions)
	}
	if err != nil || len(parts) < 2 || solved <= len(parts[0].Solutions) || len(parts[0].Shapes) != 1 {
		t.Errorf("%d solutions in %d parts: %v", solved, len(parts), err)
	}
}

func TestABadUnitFailsAlone(t *testing.T) {
	tampered := func(change func(*engine.Unit)) engine.Unit {
		u := simulationUnit(t, "load=0.5", 0, 1)
		change(&u)
		return u
	}
	for cause, unit := range map[string]engine.Unit{
		"panic at toymodel.go":        simulationUnit(t, "load=0.5\nfault=panic", 0, 1),
		"theory was told to":          theoryUnit("load=0.5\nfault=theory-panic"),
		"as NaN":                      simulationUnit(t, "load=0.5\nfault=nan", 0, 1),
		"above the limit":             theoryUnit("load=0.5\nterms=1000000"),
		"disagree":                    theoryUnit("load=0.5\narrival_rate=0.9"),
		"does not match its content":  tampered(func(u *engine.Unit) { u.Seed++ }),
		"replications are out of":     tampered(func(u *engine.Unit) { u.First = -1 }),
		"plans other run lengths":     tampered(func(u *engine.Unit) { u.Schedule.Relaxation *= 2 }),
		"the run lengths are out of ": tampered(func(u *engine.Unit) { u.Schedule.Jobs = -5 }),
	} {
		parts, err := execute(t.Context(), t, encode(t, unit, theoryUnit("load=0.75")))
		if err != nil || len(parts) != 1 || len(parts[0].Failures) != 1 || len(parts[0].Solutions) != 1 {
			t.Fatalf("%s: got %+v, %v", cause, parts, err)
		}
		if got := parts[0].Failures[0].Cause; !strings.Contains(got, cause) || parts[0].Solutions[0].Values.At(0) != 4 {
			t.Errorf("got cause %q, want %q", got, cause)
		}
	}
}

func TestAForeignTaskIsRefused(t *testing.T) {
	good := string(encode(t, theoryUnit("load=0.5")))
	for _, payload := range []string{"", "[]", strings.Replace(good, `"v":1`, `"v":2`, 1), strings.Replace(good, `"toy"`, `"other"`, 1),
		strings.Replace(good, `"model_version":1`, `"model_version":2`, 1)} {
		if parts, err := execute(t.Context(), t, []byte(payload)); !errors.Is(err, engine.ErrBadTask) || parts != nil {
			t.Errorf("%s: got %v, %v", payload, parts, err)
		}
	}
}

func TestWhatIsNotTheTasksFaultHandsItBack(t *testing.T) {
	missing := theoryUnit("load=0.5\nservice=empirical(sha256=" + strings.Repeat("0", 64) + ")")
	if parts, err := execute(t.Context(), t, encode(t, missing)); !errors.Is(err, errNoData) || parts != nil {
		t.Errorf("missing data gave %v, %v", parts, err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if parts, err := execute(ctx, t, encode(t, simulationUnit(t, "load=0.99999", 0, 1))); !errors.Is(err, context.DeadlineExceeded) || parts != nil {
		t.Errorf("an ended context gave %v, %v", parts, err)
	}
}

// Stored work is found by these ids, so they may never change.
func TestWorkIDsAreFrozen(t *testing.T) {
	got := []string{simulationUnit(t, "arrival_rate=0.5\nload=0.5\n", 0, 1).Work.String(), theoryUnit("arrival_rate=0.5\nload=0.5\n").Work.String()}
	if want := []string{"309fe6510dc08688b7a8", "d652fcadff9eeca7435c"}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func FuzzExecute(f *testing.F) {
	f.Add(encode(f, theoryUnit("load=0.5"), simulationUnit(f, "load=0.1", 0, 1)))
	f.Add([]byte(`{"v":1,"model":"toy","model_version":1,"units":[{"method":"diffusion","blocks":-1}]}`))
	f.Fuzz(func(t *testing.T, payload []byte) {
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		_, err := execute(ctx, t, payload)
		if err != nil && !errors.Is(err, engine.ErrBadTask) && !errors.Is(err, errNoData) && ctx.Err() == nil {
			t.Errorf("unexpected error: %v", err)
		}
	})
}

func FuzzDecodePart(f *testing.F) {
	f.Add([]byte(`{"v":1,"shapes":[[{"metric":"m"}]],"solutions":[{"shape":0,"values":"AAAAAAAA8D8="}]}`))
	f.Add([]byte(`{"v":1,"solutions":[{"shape":3}],"blocks":[{"measures":"AAAA"}]}`))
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
