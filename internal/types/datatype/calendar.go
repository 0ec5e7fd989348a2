package datatype

import (
	"strings"

	"github.com/xqtc/xqtc/internal/types/calendar"
)

// layout returns how a calendar type is written.
func (p primitive) layout() calendar.Layout {
	return [...]calendar.Layout{
		calendar.DateTime, calendar.Time, calendar.Date, calendar.GYearMonth, calendar.GYear,
		calendar.GMonthDay, calendar.GDay, calendar.GMonth,
	}[p-pDateTime]
}

// parseMoment reads a date or time by XML Schema 1.0, which has no year zero.
func parseMoment(p primitive, text string) (calendar.Moment, bool) {
	m, ok := p.layout().Parse(text)
	ok = ok && strings.TrimPrefix(m.Year, "-") != "0000" && (m.Hour < 24 || m.Fraction == "")
	if p == pTime {
		m.Hour %= 24
	}
	return m, ok
}

func parseDuration(text string) (calendar.Duration, bool) {
	return calendar.ParseDuration(text, len(text))
}
