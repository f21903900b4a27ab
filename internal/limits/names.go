package limits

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
