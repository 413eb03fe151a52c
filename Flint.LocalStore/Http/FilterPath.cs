using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Http;

/// <summary>The <c>filter_path</c> parameter: dotted paths, where <c>**</c> spans levels and a leading minus excludes.</summary>
internal static class FilterPath
{
    private enum Reach
    {
        Nothing,
        Below,
        Here,
    }

    public static JsonSelection Parse(string text)
    {
        var filters = text.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .ToLookup(filter => filter[0] == '-', filter => filter.TrimStart('-').Split('.'));
        return new JsonSelection(path =>
        {
            var included = filters.Contains(false) ? Furthest(filters[false], path) : Reach.Here;
            return (included, Furthest(filters[true], path)) switch
            {
                (Reach.Nothing, _) or (_, Reach.Here) => Verdict.Drop,
                (Reach.Below, _) => Verdict.Search,
                (_, Reach.Below) => Verdict.Trim,
                _ => Verdict.Keep,
            };
        });
    }

    private static Reach Furthest(IEnumerable<string[]> filters, string[] path) =>
        filters.Select(filter => Follow(filter, path)).DefaultIfEmpty(Reach.Nothing).Max();

    private static Reach Follow(ReadOnlySpan<string> filter, ReadOnlySpan<string> path)
    {
        if (filter.IsEmpty || path.IsEmpty)
        {
            return filter.IsEmpty ? Reach.Here : Reach.Below;
        }

        if (filter is ["**", "**", ..])
        {
            return Follow(filter[1..], path);
        }

        if (filter[0] == "**")
        {
            return Follow(filter[1..], path) == Reach.Here ? Reach.Here : Follow(filter, path[1..]);
        }

        return Glob.Matches(filter[0], path[0]) ? Follow(filter[1..], path[1..]) : Reach.Nothing;
    }
}
