package parquet

import (
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	library "github.com/parquet-go/parquet-go"
	thrift "github.com/parquet-go/parquet-go/format"
)

// A speller appends a value that is not null, as JSON.
type speller func(text []byte, v *library.Value) []byte

const (
	day = 24 * 60 * 60
	// localLayout is for a time that is in no zone.
	localLayout = "2006-01-02T15:04:05.999999999"
	// mostScale is far beyond the decimals of any database.
	mostScale = 1000
)

func spellerOf(t library.Type) speller {
	switch logical := logicalType(t).(type) {
	case *thrift.TimestampType:
		if logical.IsAdjustedToUTC {
			return timeSpeller(logical.Unit, time.RFC3339Nano)
		}
		return timeSpeller(logical.Unit, localLayout)
	case *thrift.TimeType:
		return timeSpeller(logical.Unit, "15:04:05.999999999")
	case *thrift.DateType:
		return func(text []byte, v *library.Value) []byte {
			return appendTime(text, time.Unix(whole(v)*day, 0), time.DateOnly)
		}
	case *thrift.DecimalType:
		scale := min(max(int(logical.Scale), 0), mostScale)
		return func(text []byte, v *library.Value) []byte { return appendDecimal(text, v, scale) }
	case *thrift.IntType:
		if !logical.IsSigned {
			return appendUnsigned
		}
	case *thrift.UUIDType:
		return appendUUID
	case *thrift.JsonType:
		return appendJSON
	case *thrift.StringType, *thrift.EnumType:
		return appendString
	}
	return appendPlain
}

func whole(v *library.Value) int64 {
	if v.Kind() == library.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func timeSpeller(unit thrift.TimeUnit, layout string) speller {
	perSecond := int64(1e9)
	switch unit.Value.(type) {
	case *thrift.MilliSeconds:
		perSecond = 1e3
	case *thrift.MicroSeconds:
		perSecond = 1e6
	}
	return func(text []byte, v *library.Value) []byte {
		count := whole(v)
		return appendTime(text, time.Unix(count/perSecond, count%perSecond*(1e9/perSecond)), layout)
	}
}

func appendTime(text []byte, t time.Time, layout string) []byte {
	return append(t.UTC().AppendFormat(append(text, '"'), layout), '"')
}

func appendUnsigned(text []byte, v *library.Value) []byte {
	if v.Kind() == library.Int32 {
		return strconv.AppendUint(text, uint64(v.Uint32()), 10)
	}
	return strconv.AppendUint(text, v.Uint64(), 10)
}

// appendDecimal takes an integer, or its bytes in two's complement with the highest first.
func appendDecimal(text []byte, v *library.Value, scale int) []byte {
	var n big.Int
	if kind := v.Kind(); kind == library.Int32 || kind == library.Int64 {
		n.SetInt64(whole(v))
	} else if bytes := v.ByteArray(); len(bytes) > 0 {
		n.SetBytes(bytes)
		if bytes[0] >= 0x80 {
			n.Sub(&n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bytes))))
		}
	}
	if n.Sign() < 0 {
		text = append(text, '-')
	}
	start := len(text)
	text = n.Abs(&n).Append(text, 10)
	if scale == 0 {
		return text
	}
	for len(text)-start <= scale {
		text = slices.Insert(text, start, '0')
	}
	return slices.Insert(text, len(text)-scale, '.')
}

func appendUUID(text []byte, v *library.Value) []byte {
	const size = 16
	id := v.ByteArray()
	if len(id) != size {
		return appendPlain(text, v)
	}
	return fmt.Appendf(text, `"%x-%x-%x-%x-%x"`, id[:4], id[4:6], id[6:8], id[8:10], id[10:])
}

func appendJSON(text []byte, v *library.Value) []byte {
	if compact, err := jsontext.AppendFormat(text, v.ByteArray(), jsontext.AllowDuplicateNames(true)); err == nil {
		return compact
	}
	return appendString(text, v)
}

func appendString(text []byte, v *library.Value) []byte {
	text, _ = jsontext.AppendQuote(text, v.ByteArray()) // it mends what is not UTF-8
	return text
}

// appendPlain is for a value of which the schema says only how it is stored.
func appendPlain(text []byte, v *library.Value) []byte {
	switch v.Kind() {
	case library.Boolean:
		return strconv.AppendBool(text, v.Boolean())
	case library.Int32, library.Int64:
		return strconv.AppendInt(text, whole(v), 10)
	case library.Float:
		return appendFloat(text, float64(v.Float()), 32)
	case library.Double:
		return appendFloat(text, v.Double(), 64)
	case library.Int96: // Spark and Hive write the nanoseconds of the day, and the Julian day
		const julian1970 = 2440588
		parts := v.Int96()
		return appendTime(text, time.Unix((int64(parts[2])-julian1970)*day, int64(parts[1])<<32|int64(parts[0])), time.RFC3339Nano)
	}
	if utf8.Valid(v.ByteArray()) {
		return appendString(text, v)
	}
	return append(hex.AppendEncode(append(text, '"'), v.ByteArray()), '"')
}

// appendFloat writes what is not finite as Python does. It writes 7.0 as 7, since pandas
// makes floats of the whole numbers in a column that has a null.
func appendFloat(text []byte, f float64, bits int) []byte {
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return append(text, "NaN"...)
	case math.IsInf(f, 1):
		return append(text, "Infinity"...)
	case math.IsInf(f, -1):
		return append(text, "-Infinity"...)
	case size != 0 && (size < 1e-6 || size >= 1e21):
		return strconv.AppendFloat(text, f, 'e', -1, bits)
	}
	return strconv.AppendFloat(text, f, 'f', -1, bits)
}
