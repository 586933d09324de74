package text

import (
	"io"
	"math"
	"reflect"
	"strings"
)

// standIn takes the place of a number that JSON cannot hold, until the text is written.
const standIn = -math.MaxFloat64

// WriteResults is WriteJSON for what was measured. A number that is infinite or NaN becomes null, and fails nothing.
func WriteResults(w io.Writer, value any) error {
	var content strings.Builder
	if err := WriteJSON(&content, withStandIns(reflect.ValueOf(value)).Interface()); err != nil {
		return err
	}
	_, err := io.WriteString(w, strings.ReplaceAll(content.String(), Float(standIn), "null"))
	return err
}

// withStandIns returns a deep copy of what JSON sees of a value.
func withStandIns(v reflect.Value) reflect.Value {
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	putStandIns(pointer.Elem())
	return pointer.Elem()
}

// putStandIns changes a value in place, and replaces what it refers to by copies.
func putStandIns(v reflect.Value) {
	if v.IsZero() {
		return
	}
	switch v.Kind() {
	case reflect.Float64:
		if x := v.Float(); math.IsNaN(x) || math.IsInf(x, 0) {
			v.SetFloat(standIn)
		}
	case reflect.Pointer:
		v.Set(withStandIns(v.Elem()).Addr())
	case reflect.Interface:
		v.Set(withStandIns(v.Elem()))
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				putStandIns(value)
			}
		}
	case reflect.Slice:
		v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			putStandIns(v.Index(i))
		}
	case reflect.Map:
		entries := reflect.MakeMap(v.Type())
		for key, value := range v.Seq2() {
			entries.SetMapIndex(key, withStandIns(value))
		}
		v.Set(entries)
	default:
	}
}
