package traci

// Any returns the value as a float64, an int, a string, a []string, a Point, a []Point,
// or a []any for a compound and for any other group of numbers. The zero Value gives nil.
func (v Value) Any() any {
	kind, r := v.open()
	var items []any
	switch kind {
	case typeDouble:
		return v.Float()
	case typeInt, typeByte, typeUbyte:
		return v.Int()
	case typeString:
		return v.Text()
	case typeStrings:
		return v.Strings()
	case typePoint, typeLonLat:
		return v.Point()
	case typeShape:
		return v.Points()
	case typeRoadPlace:
		return []any{r.string(), r.float(), int(r.byte())}
	case typeColor:
		return []any{int(r.byte()), int(r.byte()), int(r.byte()), int(r.byte())}
	case typeCompound:
		for _, item := range v.Items() {
			items = append(items, item.Any())
		}
	case typeDoubles, typePoint3D, typeLonLatAlt, typeBox:
		if kind == typeDoubles {
			r.int()
		}
		for r.rest != "" {
			items = append(items, r.float())
		}
	default:
		return nil
	}
	return items
}
