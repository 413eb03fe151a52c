using Flint.Streams.Indexes.Skipping.Strategies;

namespace Flint.Streams.Rewrite.Conditions;

/// <summary>A set of values of one type.</summary>
/// <param name="Ranges">In order, and apart from each other.</param>
internal sealed record Domain(IReadOnlyList<ValueRange> Ranges, bool HasNull)
{
    public static readonly Domain Null = new([], HasNull: true);

    public bool IsEmpty => Ranges.Count == 0 && !HasNull;

    public static Domain Of(params IEnumerable<ValueRange> ranges)
    {
        var merged = new List<ValueRange>();
        foreach (var range in ranges.Where(range => !range.IsEmpty).OrderBy(range => range.Low, KeyComparer.Instance))
        {
            if (merged is not [.., var last] || !last.EndsAfter(range.Low))
            {
                merged.Add(range);
            }
            else if (last.High is { } end && range.EndsAfter(end))
            {
                merged[^1] = new ValueRange(last.Low, range.High);
            }
        }

        return new Domain(merged, HasNull: false);
    }

    public static Domain Union(IReadOnlyCollection<Domain> domains) =>
        Of(domains.SelectMany(domain => domain.Ranges)) with { HasNull = domains.Any(domain => domain.HasNull) };

    public static Domain Intersection(IReadOnlyCollection<Domain> domains) =>
        Union([.. domains.Select(domain => domain.Complement())]).Complement();

    public Domain Complement()
    {
        var starts = Ranges.Select(range => range.High).Prepend([]);
        var ends = Ranges.Select(range => range.Low).Append(null);
        var gaps = starts.Zip(ends, (start, end) => start is null ? null : new ValueRange(start, end)).OfType<ValueRange>();
        return new Domain([.. gaps.Where(gap => !gap.IsEmpty)], !HasNull);
    }
}
