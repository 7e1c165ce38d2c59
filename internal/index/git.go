package index

import (
	"context"
	"errors"
)

func (r *Reader) openGit(ctx context.Context) (readFunc, error) {
	return nil, errors.ErrUnsupported
}
