package stdlib

import "time"

// javaFields are what was read of a date, by the letters of its pattern. They may conflict or be too few,
// and Java's Calendar then goes by those that were read last.
type javaFields struct {
	values, order map[rune]int // order counts from 1
	read          int
}

func newJavaFields() *javaFields {
	return &javaFields{values: map[rune]int{'y': 1970, 'M': 1, 'd': 1, 'F': 1, 'w': 1}, order: map[rune]int{}}
}

func (f *javaFields) set(letter rune, value int) {
	f.read++
	f.values[letter], f.order[letter] = value, f.read
}

// both returns when the later of two fields was read, or 0 unless both were.
func (f *javaFields) both(a, b rune) int {
	if f.order[a] == 0 || f.order[b] == 0 {
		return 0
	}
	return max(f.order[a], f.order[b])
}

// instant returns the moment that the fields name.
func (f *javaFields) instant() time.Time {
	v, hour := f.values, f.values['H']
	if f.order['H'] == 0 || f.both('K', 'a') > f.order['H'] {
		hour = v['K'] + 12*v['a']
	}
	year, month, day := f.day().Date()
	return time.Date(year, month, day, hour, v['m']-v['Z'], v['s'], v['S']*1e6, time.UTC)
}

// day goes by a day of the month or of the year, or by a week and a weekday. Weeks start on Sunday, and the first is that of the first day.
func (f *javaFields) day() time.Time {
	v, at := f.values, f.order
	year, weekday := v['y'], (v['E']%7+7)%7
	if v['G'] == 1 {
		year = 1 - year
	}
	date := func(year, month, day int) time.Time {
		return time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	}
	inWeek := func(first time.Time, week int) time.Time {
		return first.AddDate(0, 0, 7*(week-1)+weekday-int(first.Weekday()))
	}
	if at['Y'] > at['y'] { // so YYYY-MM-dd gives the first Sunday of the year's weeks, whatever the month and the day
		return inWeek(date(v['Y'], 1, 1), v['w'])
	}
	ofMonth, nth, ofYear := f.both('W', 'E'), f.both('F', 'E'), f.both('w', 'E')
	last := max(at['d'], at['D'], ofMonth, nth, ofYear)
	if last == 0 {
		ofMonth, nth, ofYear = at['W'], max(at['F'], at['E']), at['w']
		last = max(ofMonth, nth, ofYear)
	}
	switch {
	case last == 0 || last == at['d']:
		return date(year, v['M'], v['d'])
	case last == at['D']:
		return date(year, 1, v['D'])
	case last == ofMonth && at['W'] >= at['w'] && (last != nth || at['W'] >= at['F']):
		return inWeek(date(year, v['M'], 1), v['W'])
	case last == ofYear && (last != nth || at['F'] < at['w']):
		return inWeek(date(year, 1, 1), v['w'])
	}
	end := date(year, v['M'], 7*v['F'])
	if v['F'] < 0 {
		end = date(year, v['M']+1, 7*(v['F']+1))
	}
	return end.AddDate(0, 0, -(int(end.Weekday())-weekday+7)%7)
}
