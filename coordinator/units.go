package coordinator

import (
	"regexp"
	"strings"

	"github.com/forksweep/forksweep/internal/input/unit"
	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/model"
)

// metricDimensions holds the dimension of each metric that some point plans. It is nil in a sweep without
// units.
type metricDimensions map[string]model.Dimension

func (d metricDimensions) add(system model.System) {
	if d == nil {
		return
	}
	for _, metric := range system.Plan().Metrics {
		d[metric.Name] = metric.Dimension
	}
}

var quantileSuffix = regexp.MustCompile(`_p[0-9.]+$`)

// of also knows the metrics that follow from a planned mean: its quantiles and its traffic limits.
func (d metricDimensions) of(metric string) model.Dimension {
	if dimension, planned := d[metric]; planned {
		return dimension
	}
	if suffix := quantileSuffix.FindString(metric); suffix != "" {
		return d[strings.TrimSuffix(metric, suffix)+"_mean"]
	}
	for _, limit := range []string{limits.HeavyLimit, limits.LightResponse, limits.LightSlope} {
		if class, ok := strings.CutSuffix(metric, limit); ok {
			dimension := d[class+"response_mean"]
			if limit == limits.LightSlope && dimension != 0 {
				dimension -= model.Rate // a derivative by the arrival rate
			}
			return dimension
		}
	}
	return 0
}

// nameUnits tells the store the units of the summary, if the experiment has any.
func (s *sweep) nameUnits() {
	if columns := s.Experiment.Dimensions(); columns != nil {
		s.store.NameUnits(func(name string) string { return unit.Symbol(columns[name]) },
			func(name string) string { return unit.Symbol(s.dimensions.of(name)) })
	}
}
