package trace

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// The library allocates whatever sizes a file states, so one wrong byte could cost
// gigabytes. These checks come first. They decode into structs that lack most
// fields, which passes over lists and strings without allocating them.

// maxPage is the most bytes, and the most values, of a page. Writers aim at 1 MB.
const maxPage = 64 << 20

var errParquetSize = errors.New("it states an impossible size")

// decodeAt decodes a struct that begins at from, and returns where it ends.
func decodeAt(r io.ReaderAt, from, limit int64, into any) (end int64, err error) {
	section := io.NewSectionReader(r, from, limit-from)
	in := bufio.NewReader(section)
	err = thrift.NewDecoder(new(thrift.CompactProtocol).NewReader(in)).Decode(into)
	read, _ := section.Seek(0, io.SeekCurrent)
	return from + read - int64(in.Buffered()), err
}

// checkFooter makes sure that the footer's lists are as long as they say.
func checkFooter(r io.ReaderAt, size int64) error {
	var tail [8]byte
	if _, err := r.ReadAt(tail[:], size-8); err != nil || string(tail[4:]) != parquetMagic {
		return errors.New("it has no footer")
	}
	var footer struct {
		Version int32 `thrift:"1"`
	}
	_, err := decodeAt(r, size-8-int64(binary.LittleEndian.Uint32(tail[:])), size-8, &footer)
	return err
}

// checkPages goes through the page headers of a column in one row group.
func checkPages(r io.ReaderAt, column *format.ColumnMetaData) error {
	type counted struct {
		Values int32 `thrift:"1"`
	}
	at := column.DataPageOffset
	if column.DictionaryPageOffset != 0 {
		at = column.DictionaryPageOffset
	}
	for end := at + column.TotalCompressedSize; at < end; {
		var page struct {
			Unpacked   int32   `thrift:"2"`
			Packed     int32   `thrift:"3"`
			Data       counted `thrift:"5,optional"`
			Dictionary counted `thrift:"7,optional"`
			DataV2     counted `thrift:"8,optional"`
		}
		body, err := decodeAt(r, at, end, &page)
		if err != nil {
			return err
		}
		at = body + int64(page.Packed)
		if page.Packed < 0 || at > end || max(page.Packed, page.Unpacked, page.Data.Values, page.Dictionary.Values, page.DataV2.Values) > maxPage {
			return errParquetSize
		}
	}
	return nil
}
