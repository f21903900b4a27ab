// Package all lists the built-in models.
package all

import "github.com/forksweep/forksweep/model"

// Models returns the built-in models.
func Models() []model.Model {
	return []model.Model{}
}
