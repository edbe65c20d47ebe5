package expr

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/rulerunner/rulerunner/grammar"
)

// ParseAddress reads an IP address, which may have a port, brackets or the name of an
// interface. It returns IPv4 inside IPv6 as IPv4.
func ParseAddress(text []byte) (netip.Addr, bool) {
	host := string(text)
	if inner, bracketed := strings.CutPrefix(host, "["); bracketed {
		var rest string
		host, rest, bracketed = strings.Cut(inner, "]")
		if !bracketed || rest != "" && !isPort(rest) {
			return netip.Addr{}, false
		}
	} else if colon := strings.IndexByte(host, ':'); colon >= 0 && isPort(host[colon:]) {
		host = host[:colon]
	}
	address, err := netip.ParseAddr(host)
	return address.WithZone("").Unmap(), err == nil
}

// isPort reports whether text is a colon and a number.
func isPort(text string) bool {
	return len(text) > 1 && text[0] == ':' && strings.Trim(text[1:], "0123456789") == ""
}

func compileRanges(t *Test, constants []grammar.Value) error {
	var ranges []netip.Prefix
	for _, constant := range constants {
		prefix, err := parseRange(constant.Text)
		if err != nil {
			return fmt.Errorf(`%q is not a range of addresses, such as "10.0.0.0/8"`, constant.Text)
		}
		ranges = append(ranges, prefix)
	}
	t.needsAddress = true
	t.matches = func(v *Value) bool {
		return slices.ContainsFunc(ranges, func(r netip.Prefix) bool { return r.Contains(*v.Address) })
	}
	return nil
}

// parseRange takes a single address for a range of one.
func parseRange(text string) (netip.Prefix, error) {
	const mappedBits = 96 // of ::ffff:0:0/96
	if address, err := netip.ParseAddr(text); err == nil {
		return address.Unmap().Prefix(address.Unmap().BitLen())
	}
	prefix, err := netip.ParsePrefix(text)
	if err == nil && prefix.Addr().Is4In6() && prefix.Bits() >= mappedBits {
		return prefix.Addr().Unmap().Prefix(prefix.Bits() - mappedBits)
	}
	return prefix, err
}
