package comparison

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/results"
)

var nan = math.NaN()

// point is a row at a load. With a half-width it is an estimate from very many replications.
func point(load float64, method string, value, halfWidth float64) results.Row {
	r := results.Row{Params: []results.Cell{{Type: results.Float, Float: load}}, Metric: "mean", Method: method,
		Kind: "exact", Value: value, Low: nan, High: nan, Status: results.OK}
	if halfWidth > 0 {
		r.Kind, r.Low, r.High, r.Replications = "estimate", value-halfWidth, value+halfWidth, 1e6
	}
	return r
}

func summary(rows ...results.Row) map[string]*Data {
	return map[string]*Data{"": newData([]results.Column{{Name: "load", Type: results.Float}}, rows, 0.95)}
}

func TestExpressions(t *testing.T) {
	unstable, limit := point(4, "a", nan, 0), point(0, "limit", 7, 0)
	unstable.Status, limit.Params[0], limit.Metric = results.Unstable, results.Cell{}, "limit"
	s := scope{
		data: summary(point(1, "a", 5, 0), point(2, "a", 2, 0), point(3, "a", 6, 0), unstable, limit,
			point(1, "s", 10, 0.3), point(2, "s", 20, 0.8)),
		define: map[string]string{"a": `value(method="a")`, "s": `value(method="s")`},
		at:     Selectors{"load": "2", "metric": "mean"},
	}
	s.data["other"] = summary(point(2, "a", 100, 0))[""]
	for text, want := range map[string][2]float64{
		"-a + 2^3 * load / 4":                   {2},
		"a(load=load - 1)":                      {5},
		`a(experiment="other")`:                 {100},
		`value(metric="limit", method="limit")`: {7},
		"1 / s(load=4)":                         {0},
		"min(load, a)":                          {2},
		"max(load <= 3, a)":                     {6},
		"argmin(load, a)":                       {2},
		"argmin([3, 1, 2])":                     {2},
		"first(load >= 2, a - 3)":               {3},
		"crossing(load >= 2, a - 3)":            {2.25},
		"rise(load, a)":                         {-3},
		"abs(log(exp(-a)))":                     {2},
		"s - s":                                 {0, 0},
		"s + s":                                 {40, 1.6},
		"s^2":                                   {400, 32},
		"s / s(load=1)":                         {2, 0.1}, // 4% over 3% is 5%
		"crossing(load <= 2, s(load=1) * load - 15)":   {1.5, 1.5 * 0.3 / 9.7},
		"argmin(load <= 2, s - 9.5 * load)":            {1, 1},
		"argmin(load <= 2, s - 9.5 * load + 5 * load)": {1, 0},
	} {
		got, err := s.evaluate(text)
		if err != nil || !(math.Abs(got.value-want[0]) < 1e-9 && math.Abs(got.halfWidth()-want[1]) < 1e-9) {
			t.Errorf("%s = %v ± %v, %v; want %v", text, got.value, got.halfWidth(), err, want)
		}
	}
}

func verdict(t *testing.T, claim Claim, rows ...results.Row) *Result {
	t.Helper()
	sheet := Sheet{Terms: Terms{At: Selectors{"method": "m"}, Errata: map[string]string{"": "the reason"}}, Claims: []Claim{claim}}
	outcome, err := sheet.Compare(summary(rows...), Disagrees)
	if err != nil {
		t.Fatal(err)
	}
	return outcome.Claims[0]
}

func TestVerdicts(t *testing.T) {
	const se = z95 // the half-width of one standard error
	for _, c := range []struct {
		printed, recomputed string
		simulated           bool
		value, halfWidth    float64
		want                Verdict
	}{
		{"2.08", "", false, 2.09, 0, Agrees},
		{"2.080", "", false, 2.082, 0, Disagrees},
		{"2.080", "2.0820", false, 2.082, 0, Erratum},
		{"2.080", "2.0830", false, 2.082, 0, Disagrees},
		{"100.0", "", false, 103.9, se, Agrees},
		{"100.0", "", false, 104.1, se, Disagrees},
		{"100.0", "", true, 101.9, 0, Agrees},
		{"100.0", "", true, 102.1, 0, Disagrees},
		{"100.0±5.88", "", true, 119.9, 4 * se, Agrees}, // 3 and 4 standard errors make 5
		{"100.0±5.88", "", true, 120.1, 4 * se, Disagrees},
		{"100.0 (±1.96)", "", true, 103.9, 0, Agrees},
		{"100.0±0.5", "", false, 100.6, 0, Disagrees},
		{"50.0", "100.0±1.96", true, 103.9, 0, Erratum},
		{"= 1", "= 2", false, 2, 0, Erratum},
		{"= 1", "= 2", false, 3, 0, Disagrees},
		{"< 5", "", false, -100, 0, Agrees},
		{"< 5", "", false, 5.01, 0, Disagrees},
		{"> 5", "", false, 1.1, se, Agrees},
		{"> 5", "", false, 0.9, se, Disagrees},
		{"", "0.90", false, 0.905, 0, Agrees},
		{"", "0.90", false, 0.92, 0, Disagrees},
		{"1", "1", false, nan, 0, Disagrees},
	} {
		claim := Claim{Printed: c.printed, Recomputed: c.recomputed, Check: Check{Ours: "value", Simulated: c.simulated}}
		r := verdict(t, claim, point(1, "m", c.value, c.halfWidth))
		if r.Verdict != c.want || (r.Note == "the reason") != (c.want == Erratum) {
			t.Errorf("%+v: got %s, %q", c, r.Verdict, r.Note)
		}
	}
}

// With 8 replications, four estimated standard errors would be passed 80 times as often as they should.
func TestFewReplicationsWidenTheTolerance(t *testing.T) {
	r := point(1, "m", 0, 2.365) // one standard error, with 7 degrees of freedom
	r.Replications = 8
	if margin := errorOf(r, 0.95).margin; math.Abs(margin-8.47) > 0.02 {
		t.Errorf("the margin is %v standard errors, want 8.47", margin)
	}
}

// Noise may hide a crossing, or make several. It must never rule the true one out.
func TestNoiseDoesNotMakeACrossingDisagree(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	claim := Claim{Recomputed: "0.8700", Check: Check{Ours: "crossing(load, value)"}}
	for _, deviation := range []float64{0.001, 0.03, 0.3} {
		for range 100 {
			var rows []results.Row
			for _, load := range []float64{0.5, 0.7, 0.8, 0.85, 0.9} {
				rows = append(rows, point(load, "m", load-0.87+deviation*random.NormFloat64(), z95*deviation))
			}
			if r := verdict(t, claim, rows...); r.Verdict != Agrees {
				t.Fatalf("with noise %v: %+v", deviation, r)
			}
		}
	}
	for _, shift := range []float64{-1, 0.05, 1} {
		if r := verdict(t, claim, point(0.5, "m", shift-0.37, 0.01), point(0.9, "m", shift+0.03, 0.01)); r.Verdict != Disagrees {
			t.Errorf("a curve that is off by %v: %+v", shift, r)
		}
	}
}

func TestFaultsInASheetAreErrors(t *testing.T) {
	for source, want := range map[string]string{
		`titel: x`:                                            "titel",
		`claims: [{ours: "1 +", printed: "1"}]`:               "unexpected",
		`claims: [{ours: "1", printed: "1,5"}]`:               "not a stated number",
		`claims: [{ours: "1", erratum: typo}]`:                `no erratum "typo"`,
		`claims: [{ours: "value(3)"}]`:                        "takes selectors",
		`claims: [{ours: "min(load < 1, 2)"}]`:                "<= or >=",
		`claims: [{ours: 'value(experiment="x")'}]`:           "under uses",
		`table: {columns: [{ours: "1"}], rows: [["1", "2"]]}`: "2 entries in place of 1",
	} {
		sheet, err := Decode[Sheet]("sheet", []byte(source))
		if err == nil {
			_, err = sheet.Compare(summary(), Skipped)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", source, err, want)
		}
	}
}
