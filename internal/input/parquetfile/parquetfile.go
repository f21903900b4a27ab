// Package parquetfile reads a user's Parquet file as rows of text. It is the one place outside results
// that imports Arrow, and it imports nothing of this module.
package parquetfile

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/pqarrow"
)

const batchRows = 16 << 10

// A File is a Parquet file whose footer has been read.
type File struct {
	// Names lists the columns, but for nested ones.
	Names []string

	leaves []int
	reader *pqarrow.FileReader
}

// Open reads the footer.
func Open(content *io.SectionReader) (f *File, err error) {
	defer explain(&err)
	properties := parquet.NewReaderProperties(memory.DefaultAllocator)
	properties.BufferedStreamEnabled = true // or else a whole column of a row group is loaded
	raw, err := file.NewParquetReader(content, file.WithReadProps(properties))
	if err != nil {
		return nil, err
	}
	f = new(File)
	if f.reader, err = pqarrow.NewFileReader(raw, pqarrow.ArrowReadProperties{BatchSize: batchRows}, memory.DefaultAllocator); err != nil {
		return nil, err
	}
	for _, field := range f.reader.Manifest.Fields {
		if field.IsLeaf() && len(field.Children) == 0 {
			f.Names, f.leaves = append(f.Names, field.Field.Name), append(f.leaves, field.ColIndex)
		}
	}
	return f, nil
}

// Scan calls visit with each row until it returns false. A row has a cell for each name, which is empty
// if it is null or its column is not wanted. The cells are valid until the next row.
func (f *File) Scan(wanted []bool, visit func(cells []string) bool) error {
	var places, leaves []int
	for i, leaf := range f.leaves {
		if wanted[i] {
			places, leaves = append(places, i), append(leaves, leaf)
		}
	}
	batches := batchReader{file: f.reader, leaves: leaves}
	cells, rows := make([]string, len(f.Names)), int64(0)
	for {
		batch, err := batches.next()
		if err != nil {
			return err
		}
		if len(batch) == 0 {
			break
		}
		for row := range batch[0] {
			for c, place := range places {
				cells[place] = batch[c][row]
			}
			if rows++; !visit(cells) {
				return nil
			}
		}
	}
	// After a damaged page, Arrow v15 returns fewer rows and no error.
	if all := f.reader.ParquetReader().NumRows(); rows != all {
		return fmt.Errorf("the Parquet file is damaged: only %d of its %d rows can be read", rows, all)
	}
	return nil
}

// A batchReader turns some columns into text, a batch of rows at a time.
type batchReader struct {
	file    *pqarrow.FileReader
	leaves  []int
	records pqarrow.RecordReader
	texts   [][]string
}

// next returns the cells by column and row, or none at the end.
func (b *batchReader) next() (_ [][]string, err error) {
	defer explain(&err)
	if b.records == nil {
		if b.records, err = b.file.GetRecordReader(context.Background(), b.leaves, nil); err != nil {
			return nil, err
		}
		b.texts = make([][]string, len(b.leaves))
	}
	record, err := b.records.Read()
	if errors.Is(err, io.EOF) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	for c, column := range record.Columns() {
		b.texts[c] = appendTexts(b.texts[c][:0], column, int(record.NumRows()))
	}
	return b.texts, nil
}

func appendTexts(texts []string, column arrow.Array, rows int) []string {
	for i := range rows {
		if column.IsNull(i) {
			texts = append(texts, "")
		} else {
			texts = append(texts, column.ValueStr(i))
		}
	}
	return texts
}

// explain words Arrow's errors, and the panics with which it meets some damaged files.
func explain(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
	if *err != nil {
		*err = fmt.Errorf("the Parquet file is damaged, or uses a feature that is not supported: export it as CSV (%w)", *err)
	}
}
