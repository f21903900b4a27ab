package closed

import (
	"errors"
	"strings"
	"testing"

	"github.com/forksweep/forksweep/internal/engine/param"
	"github.com/forksweep/forksweep/model"
)

func TestBadNetworksBlameTheirParameter(t *testing.T) {
	schema, err := param.NewSchema(Model)
	if err != nil {
		t.Fatal(err)
	}
	for params, blamed := range map[string]string{
		"population=2\nstages=[" + strings.Repeat("[1], ", maxStages) + "[1]]": "stages",
		"population=2\nstages=[[" + strings.Repeat("1, ", maxServers) + "1]]":  "stages",
		"population=100000\nstages=[" + strings.Repeat("[1], ", 10) + "[1]]":   "population",
	} {
		set, err := schema.Decode(params, nil)
		if err == nil {
			_, err = set.System()
		}
		if bad, ok := errors.AsType[*model.ParamError](err); !ok || bad.Param != blamed {
			t.Errorf("%.40q: error %v, want one that blames %s", params, err, blamed)
		}
	}
}
