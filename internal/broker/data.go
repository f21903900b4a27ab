package broker

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

const (
	maxDataSize = 1 << 30
	// minTransferRate, in bytes a second, turns a data set's size into a time limit.
	minTransferRate = 256 << 10
)

// ErrNoSuchData says that a task asked for a data set that its run does not have.
var ErrNoSuchData = errors.New("the run has no such data set")

func (c *Conn) transferTime(size uint64) time.Duration {
	return 2*c.timing.request + time.Duration(size/minTransferRate)*time.Second
}

// storeData uploads the data sets that the run's object store lacks.
func (s *runStream) storeData(ctx context.Context) error {
	if len(s.data) == 0 {
		return nil
	}
	store, err := s.conn.js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{
		Bucket:   s.id.bucket(),
		Storage:  s.storage(),
		Replicas: s.conn.options.Replicas,
	})
	if err != nil {
		return err
	}
	for hash, content := range s.data {
		if _, err := store.GetInfo(ctx, hash); err == nil {
			continue
		}
		upload, cancel := context.WithTimeout(ctx, s.conn.transferTime(uint64(len(content))))
		_, err := store.PutBytes(upload, hash, content)
		cancel()
		if err != nil {
			return fmt.Errorf("storing data set %.12s: %w", hash, err)
		}
	}
	return nil
}

func (s *runStream) auditData(ctx context.Context) error {
	if len(s.data) == 0 {
		return nil
	}
	store, err := s.conn.js.ObjectStore(ctx, s.id.bucket())
	if err != nil {
		return err
	}
	for hash := range s.data {
		if _, err := store.GetInfo(ctx, hash); errors.Is(err, jetstream.ErrObjectNotFound) {
			return errStoreLost
		} else if err != nil {
			return err
		}
	}
	return nil
}

// lazyData gives a worker one download for each of a run's data sets, made when a task first asks.
// The cache is the run's own, so it ends with the run and one run cannot supply the data of another.
func (c *Conn) lazyData(ctx context.Context, run runID, hashes []string) map[string]func() ([]byte, error) {
	sets := make(map[string]func() ([]byte, error), len(hashes))
	for _, hash := range hashes {
		sets[hash] = sync.OnceValues(func() (content []byte, err error) {
			err = c.retry(ctx, "cannot fetch a data set yet", func() error {
				content, err = c.download(ctx, run, hash)
				return err
			})
			return content, err
		})
	}
	return sets
}

func (c *Conn) download(ctx context.Context, run runID, hash string) ([]byte, error) {
	store, err := c.js.ObjectStore(ctx, run.bucket())
	if err != nil {
		return nil, err
	}
	info, err := store.GetInfo(ctx, hash)
	if err != nil {
		return nil, err
	}
	if info.Size > maxDataSize {
		return nil, fmt.Errorf("data set %.12s has %d bytes; the limit is %d", hash, info.Size, maxDataSize)
	}
	ctx, cancel := context.WithTimeout(ctx, c.transferTime(info.Size))
	defer cancel()
	object, err := store.Get(ctx, hash)
	if err != nil {
		return nil, err
	}
	defer object.Close()
	// Reading to the end makes the client check the object's SHA-256.
	content, err := io.ReadAll(io.LimitReader(object, int64(info.Size)+1))
	if err == nil && uint64(len(content)) != info.Size {
		err = fmt.Errorf("data set %.12s is not of its stated size", hash)
	}
	return content, err
}
