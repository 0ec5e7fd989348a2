package stdlib

import (
	"math/big"
	"time"

	"github.com/xqtc/xqtc/internal/lang/fn"
	"github.com/xqtc/xqtc/internal/lang/xdm"
)

func dateFunctions() []entry {
	entries := []entry{
		{"fn:dateTime(date?, time?) dateTime?", lifted, combineDateTime},
		{"fn:current-dateTime() dateTimeStamp", total | volatile | fn.Stable, current(xdm.DateTimeStamp)},
		{"fn:current-date() date", total | volatile | fn.Stable, current(xdm.Date)},
		{"fn:current-time() time", total | volatile | fn.Stable, current(xdm.Time)},
		{"fn:implicit-timezone() dayTimeDuration", total | volatile | fn.Stable, implicitTimezone},
	}
	for _, t := range []string{"dateTime", "date", "time"} {
		entries = append(entries, entry{"fn:adjust-" + t + "-to-timezone(" + t + "?; dayTimeDuration?) " + t + "?", lifted, adjustToTimezone})
	}
	for _, c := range components() {
		for _, t := range c.of {
			entries = append(entries, c.entry("fn:", t))
		}
	}
	return entries
}

// A component is a part of a date, time or duration that the functions NAME-from-TYPE extract.
type component struct {
	name, result string
	of           []string
	impl         implementation
}

func (c component) entry(prefix, from string) entry {
	return entry{prefix + c.name + "-from-" + from + "(" + from + "?) " + c.result + "?", total | lifted, c.impl}
}

func components() []component {
	dates, times, durations := []string{"dateTime", "date"}, []string{"dateTime", "time"}, []string{"duration"}
	return []component{
		{"year", "integer", dates, datePart(time.Time.Year)},
		{"month", "integer", dates, datePart(func(t time.Time) int { return int(t.Month()) })},
		{"day", "integer", dates, datePart(time.Time.Day)},
		{"hours", "integer", times, datePart(time.Time.Hour)},
		{"minutes", "integer", times, datePart(time.Time.Minute)},
		{"seconds", "decimal", times, secondsOfTime},
		{"timezone", "dayTimeDuration", []string{"dateTime", "date", "time"}, timezone},
		{"years", "integer", durations, durationPart(func(d xdm.DurationValue) int64 { return d.Months / 12 })},
		{"months", "integer", durations, durationPart(func(d xdm.DurationValue) int64 { return d.Months % 12 })},
		{"days", "integer", durations, durationPart(func(d xdm.DurationValue) int64 { return d.Seconds / 86400 })},
		{"hours", "integer", durations, durationPart(func(d xdm.DurationValue) int64 { return d.Seconds / 3600 % 24 })},
		{"minutes", "integer", durations, durationPart(func(d xdm.DurationValue) int64 { return d.Seconds / 60 % 60 })},
		{"seconds", "decimal", durations, secondsOfDuration},
	}
}

func (c call) date(i int) xdm.DateTimeValue { return arg[xdm.DateTimeValue](c, i) }

func datePart(part func(time.Time) int) implementation {
	return func(c call) (xdm.Sequence, error) { return integer(part(c.date(0).Local)) }
}

func durationPart(part func(xdm.DurationValue) int64) implementation {
	return func(c call) (xdm.Sequence, error) { return one(xdm.NewInteger(part(arg[xdm.DurationValue](c, 0)))) }
}

func seconds(whole, nanos int64) (xdm.Sequence, error) {
	return one(xdm.NewDecimal(big.NewInt(whole*int64(time.Second)+nanos), -9))
}

func secondsOfTime(c call) (xdm.Sequence, error) {
	t := c.date(0).Local
	return seconds(int64(t.Second()), int64(t.Nanosecond()))
}

func secondsOfDuration(c call) (xdm.Sequence, error) {
	d := arg[xdm.DurationValue](c, 0)
	return seconds(d.Seconds%60, d.Nanos)
}

func timezone(c call) (xdm.Sequence, error) {
	if v := c.date(0); v.HasZone {
		return one(xdm.NewDayTimeDuration(int64(v.Zone) * 60))
	}
	return nil, nil
}

func current(t *xdm.Type) implementation {
	return func(c call) (xdm.Sequence, error) { return one(xdm.NewDateTime(t, c.Now().UTC())) }
}

func implicitTimezone(c call) (xdm.Sequence, error) {
	c.Now() // like the time, the timezone differs from run to run
	return one(xdm.NewDayTimeDuration(0))
}

func combineDateTime(c call) (xdm.Sequence, error) {
	if c.empty(1) {
		return nil, nil
	}
	v, clock := c.date(0).As(xdm.DateTime), c.date(1)
	if clock.HasZone {
		if v.HasZone && v.Zone != clock.Zone {
			return nil, xdm.Errorf("FORG0008", "%s and %s are in different timezones", c.text(0), clock)
		}
		v.Zone, v.HasZone = clock.Zone, true
	}
	v.Local = v.Local.Add(clock.Local.Sub(clock.As(xdm.Date).Local))
	return one(v)
}

// maxZone is the largest offset of a timezone, in minutes.
const maxZone = 14 * 60

func adjustToTimezone(c call) (xdm.Sequence, error) {
	if c.given(1) && c.empty(1) {
		return one(c.date(0).WithoutZone())
	}
	zone := arg[xdm.DurationValue](c, 1)
	if zone.Nanos != 0 || zone.Seconds%60 != 0 || max(zone.Seconds, -zone.Seconds) > maxZone*60 {
		return nil, xdm.Errorf("FODT0003", "%s is not a timezone", zone)
	}
	return value(c.date(0).InZone(int(zone.Seconds / 60)))
}
