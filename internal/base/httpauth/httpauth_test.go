package httpauth

import (
	"encoding/base64"
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestRequire(t *testing.T) {
	basic := func(pair string) string { return "Basic " + base64.StdEncoding.EncodeToString([]byte(pair)) }
	for _, c := range []struct {
		token, header string
		admitted      bool
	}{
		{"", "", true},
		{"se:cret", "Bearer se:cret", true},
		{"se:cret", "bearer se:cret", true},
		{"se:cret", basic("anyone:se:cret"), true},
		{"se:cret", basic(":se:cret"), true},
		{"secret", "", false},
		{"secret", "Bearer ", false},
		{"secret", "Bearer secre", false},
		{"secret", "Bearer secrets", false},
		{"secret", basic("secret:"), false},
	} {
		reached := false
		request, response := httptest.NewRequest(http.MethodGet, "/", nil), httptest.NewRecorder()
		request.Header.Set("Authorization", c.header)
		Require(c.token, http.HandlerFunc(func(http.ResponseWriter, *http.Request) { reached = true })).ServeHTTP(response, request)
		challenged := response.Code == http.StatusUnauthorized && response.Header().Get("WWW-Authenticate") != ""
		if reached != c.admitted || challenged == c.admitted {
			t.Errorf("%+v: reached %t, status %d", c, reached, response.Code)
		}
	}
}
