package main

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"arbpkg/cache"
)

func (a *app) cacheCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "cache",
		Short: "Show, trim and empty the cache",
		Args:  cobra.NoArgs,
		RunE:  func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	command.AddCommand(
		a.cacheSubcommand("dir", "Print the cache's folder", func(_ context.Context, c *cache.Cache) error {
			return a.printExact(map[string]string{"dir": c.Dir()}, c.Dir()+"\n")
		}),
		a.cacheSubcommand("info", "Show what the cache holds", a.cacheInfo),
		a.gcCommand(),
		a.cacheSubcommand("clean", "Empty the cache", func(ctx context.Context, c *cache.Cache) error {
			return a.printRemoval(c.Clean(ctx))
		}))
	return command
}

func (a *app) cacheSubcommand(name, short string, do func(context.Context, *cache.Cache) error) *cobra.Command {
	return &cobra.Command{Use: name, Short: short, Args: cobra.NoArgs, RunE: a.action(func(ctx context.Context, _ []string) error {
		c, err := cache.Open("")
		if err != nil {
			return err
		}
		return do(ctx, c)
	})}
}

func (a *app) gcCommand() *cobra.Command {
	const day = 24 * time.Hour
	age := limit{example: "12h, 30d or 8w", units: map[string]int64{
		"s": int64(time.Second), "min": int64(time.Minute), "h": int64(time.Hour), "d": int64(day), "w": int64(7 * day),
	}}
	size := limit{example: "500MB or 2GiB", units: map[string]int64{"b": 1}}
	for i, prefix := range []string{"k", "m", "g", "t"} {
		size.units[prefix+"b"] = int64(math.Pow10(3 * (i + 1)))
		size.units[prefix], size.units[prefix+"ib"] = 1<<(10*(i+1)), 1<<(10*(i+1))
	}
	age.value, size.value = math.MaxInt64, math.MaxInt64
	command := a.cacheSubcommand("gc", "Remove what has not been used for longest", func(ctx context.Context, c *cache.Cache) error {
		if age.text == "" && size.text == "" {
			age.value = int64(30 * day)
		}
		return a.printRemoval(c.Trim(ctx, time.Duration(age.value), size.value))
	})
	command.Flags().Var(&age, "max-age", "remove what has been unused for this `AGE`, such as "+age.example+" (default 30d, without --max-size)")
	command.Flags().Var(&size, "max-size", "shrink the cache to this `SIZE`, such as "+size.example)
	return command
}

// A limit is a flag that takes a number with a unit.
type limit struct {
	units         map[string]int64
	example, text string
	value         int64
}

var limitPattern = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?([a-z]*)$`)

func (l *limit) String() string { return l.text }
func (l *limit) Type() string   { return "limit" }

func (l *limit) Set(text string) error {
	parts := limitPattern.FindStringSubmatch(strings.ToLower(text))
	if parts == nil || l.units[parts[2]] == 0 && text != "0" {
		return fmt.Errorf("expected a number and a unit, such as %s", l.example)
	}
	number, _ := strconv.ParseFloat(parts[1], 64) // at worst infinite
	l.text, l.value = text, int64(min(number*float64(l.units[parts[2]]), 1<<62))
	return nil
}

func (a *app) cacheInfo(ctx context.Context, c *cache.Cache) error {
	usage, err := c.Usage(ctx)
	if err != nil {
		return err
	}
	text := fmt.Sprintf("Folder     %s\nResults    %s\nSources    %s\nTemporary  %s\n",
		c.Dir(), amount(usage.Results), amount(usage.Sources), amount(usage.Temporary))
	for _, dir := range c.SharedDirs() {
		text += "Shared     " + dir + "\n"
	}
	return a.print(struct {
		Dir    string   `json:"dir"`
		Shared []string `json:"shared"`
		cache.Usage
	}{c.Dir(), c.SharedDirs(), usage}, text)
}

func (a *app) printRemoval(removed, kept cache.Amount, err error) error {
	if err != nil {
		return err
	}
	a.reporter.Status("Removed %s; kept %s", amount(removed), amount(kept))
	return a.print(map[string]cache.Amount{"removed": removed, "kept": kept}, "")
}

func amount(a cache.Amount) string {
	size, units := float64(a.Bytes), []string{"B", "kB", "MB", "GB", "TB"}
	for size >= 999.5 && len(units) > 1 {
		size, units = size/1000, units[1:]
	}
	return fmt.Sprintf("%.3g %s in %s", size, units[0], count(a.Entries, "item"))
}
