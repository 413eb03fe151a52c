using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Lucene.Net.Index;
using Lucene.Net.Search;

namespace Flint.LocalStore.Storage;

/// <summary>
/// The terms of one field in one segment, by entry. It is built from the inverted index when a sort or an aggregation first
/// needs it, which spares every write the cost of doc values.
/// </summary>
internal sealed class TermColumn
{
    private static readonly ConditionalWeakTable<object, ConcurrentDictionary<string, TermColumn>> BySegment = [];

    private readonly int[] _starts;
    private readonly string[] _terms;

    private TermColumn(AtomicReader segment, string field)
    {
        var postings = Postings(segment, field).ToList();
        _starts = new int[segment.MaxDoc + 1];
        foreach (var (entry, _) in postings)
        {
            _starts[entry + 1]++;
        }

        for (var entry = 0; entry < segment.MaxDoc; entry++)
        {
            _starts[entry + 1] += _starts[entry];
        }

        _terms = new string[postings.Count];
        var next = _starts.ToArray();
        foreach (var (entry, term) in postings)
        {
            _terms[next[entry]++] = term;
        }
    }

    public ReadOnlySpan<string> this[int entry] => _terms.AsSpan(_starts[entry].._starts[entry + 1]);

    public static TermColumn Of(AtomicReader segment, string field) =>
        BySegment.GetOrCreateValue(segment.CoreCacheKey).GetOrAdd(field, (name, reader) => new(reader, name), segment);

    private static IEnumerable<(int Entry, string Term)> Postings(AtomicReader segment, string field)
    {
        var terms = segment.GetTerms(field)?.GetEnumerator();
        DocsEnum? entries = null;
        while (terms is not null && terms.MoveNext())
        {
            var term = terms.Term.Utf8ToString();
            entries = terms.Docs(null, entries, DocsFlags.NONE);
            while (entries.NextDoc() != DocIdSetIterator.NO_MORE_DOCS)
            {
                yield return (entries.DocID, term);
            }
        }
    }
}
