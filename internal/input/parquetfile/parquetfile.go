// Package parquetfile reads a user's Parquet file as rows of text. It is the one place outside results
// that imports Arrow, and it imports nothing of this module.
package parquetfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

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

	// fields gives each name's place in the file's schema.
	fields []int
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
	// Parquet's own types are enough. Damage to the Arrow schema that is stored here can exhaust the memory.
	raw.MetaData().FileMetaData.KeyValueMetadata = nil
	f = new(File)
	if f.reader, err = pqarrow.NewFileReader(raw, pqarrow.ArrowReadProperties{BatchSize: batchRows}, memory.DefaultAllocator); err != nil {
		return nil, err
	}
	for i, field := range f.reader.Manifest.Fields {
		if field.IsLeaf() && len(field.Children) == 0 {
			f.Names, f.fields = append(f.Names, field.Field.Name), append(f.fields, i)
		}
	}
	return f, nil
}

// Scan calls visit with each row until it returns false. A row has a cell for each name, which is empty
// if it is null or its column is not wanted. The cells are valid until the next row.
func (f *File) Scan(wanted []bool, visit func(cells []string) bool) error {
	cells := make([]string, len(f.Names))
	for group := range f.reader.ParquetReader().NumRowGroups() {
		columns, rows, err := f.openGroup(group, wanted)
		if err != nil {
			return err
		}
		for ; rows > 0 && len(columns) > 0; rows -= batchRows {
			size := int(min(rows, batchRows))
			for _, c := range columns {
				if err := c.read(size); err != nil {
					return err
				}
			}
			for row := range size {
				for _, c := range columns {
					cells[c.place] = c.texts[row]
				}
				if !visit(cells) {
					return nil
				}
			}
		}
	}
	return nil
}

// A column turns one column of a row group into text, a batch of rows at a time.
type column struct {
	place  int
	reader *pqarrow.ColumnReader
	texts  []string
}

// openGroup opens the columns one by one. Arrow's record reader does so in goroutines, whose panics
// could not be recovered.
func (f *File) openGroup(group int, wanted []bool) (columns []*column, rows int64, err error) {
	defer explain(&err)
	for place, field := range f.fields {
		if !wanted[place] {
			continue
		}
		leaf := map[int]bool{f.reader.Manifest.Fields[field].ColIndex: true}
		reader, err := f.reader.GetFieldReader(context.Background(), field, leaf, []int{group})
		if err != nil {
			return nil, 0, err
		}
		columns = append(columns, &column{place: place, reader: reader})
	}
	return columns, f.reader.ParquetReader().RowGroup(group).NumRows(), nil
}

func (c *column) read(rows int) (err error) {
	defer explain(&err)
	batch, err := c.reader.NextBatch(int64(rows))
	if err != nil {
		return err
	}
	defer batch.Release()
	// After a damaged page, Arrow v15 returns fewer rows and no error.
	if batch.Len() != rows {
		return errors.New("a column has fewer rows than the footer says")
	}
	c.texts = c.texts[:0]
	for _, chunk := range batch.Chunks() {
		for i := range chunk.Len() {
			text := ""
			if chunk.IsValid(i) {
				text = strings.Clone(chunk.ValueStr(i)) // a string may point into Arrow's buffers
			}
			c.texts = append(c.texts, text)
		}
	}
	return nil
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
