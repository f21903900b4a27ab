package unit

import (
	"regexp"
	"strings"

	"github.com/forksweep/forksweep/internal/modelkit/limits"
	"github.com/forksweep/forksweep/model"
)

// Metrics holds the dimension of each metric that some point plans. It is nil in a sweep without
// units.
type Metrics map[string]model.Dimension

// Add notes the metrics of a system's plan.
func (d Metrics) Add(system model.System) {
	if d != nil {
		d.AddAll(system.Plan().Metrics)
	}
}

// AddAll notes metrics that are in no point's own plan.
func (d Metrics) AddAll(metrics []model.Metric) {
	if d == nil {
		return
	}
	for _, metric := range metrics {
		d[metric.Name] = metric.Dimension
	}
}

var quantileSuffix = regexp.MustCompile(`_p[0-9.]+$`)

// IsQuantile reports whether a metric is named as a quantile is.
func IsQuantile(metric string) bool { return quantileSuffix.MatchString(metric) }

// Of also knows the metrics that follow from a planned mean: its quantiles and its traffic limits.
func (d Metrics) Of(metric string) model.Dimension {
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
