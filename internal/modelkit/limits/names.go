package limits

import "github.com/forksweep/forksweep/model"

// The metrics of the limits. In a model with classes of jobs they follow the class's prefix.
const (
	HeavyLimit    = "heavy_traffic_limit"
	LightResponse = "light_traffic_response"
	LightSlope    = "light_traffic_slope"
)

// The methods that estimate the limits.
const (
	DiffusionMethod     = "diffusion"
	ExtrapolationMethod = "extrapolation"
	TwoJobMethod        = "two-job"
)

const responseMean = "response_mean"

// MetricDocs explains the limits of a model with one class of jobs.
func MetricDocs() []model.Doc {
	return []model.Doc{
		{Name: HeavyLimit, Summary: "limit of (1 − λ/λ*) × response_mean as the arrival rate λ rises to saturation at λ*"},
		{Name: LightResponse, Summary: "mean response of a job that meets no other"},
		{Name: LightSlope, Summary: "derivative of response_mean by arrival_rate at 0, under Poisson arrivals"},
	}
}

// NetworkMethodDocs explains the methods that fork-join networks share.
func NetworkMethodDocs() []model.Doc {
	return []model.Doc{
		{Name: DiffusionMethod, Summary: "heavy-traffic limit, by simulating the reflected Brownian motions that the delays tend to"},
		{Name: TwoJobMethod, Summary: "light-traffic limits, without bias, from pairs of jobs"},
		{Name: SlopeMethod, Summary: "heavy-traffic limit guessed from the light-traffic slope (Varma and Makowski, eq. 3.3)"},
		{Name: slopeInterpolation, Summary: "response_mean between light traffic and the light-slope limit"},
		{Name: quadraticInterpolation, Summary: "the same with the limit of their eq. 3.1 or 3.4"},
		{Name: diffusionInterpolation, Summary: "the same with the diffusion's limit"},
	}
}
