using Lucene.Net.Index;
using Lucene.Net.Search;
using Lucene.Net.Util;

namespace Flint.LocalStore.Storage;

/// <summary>Finds revisions by id in one reader. It keeps its place in each segment, so only one thread may use it.</summary>
internal sealed class RevisionFinder(IndexReader reader)
{
    private readonly (AtomicReader Segment, TermsEnum Ids)[] _segments =
    [
        .. reader.Leaves.Reverse()
            .Select(leaf => (leaf.AtomicReader, leaf.AtomicReader.GetTerms(LuceneLayout.IdField).GetEnumerator())),
    ];

    public Revision? Find(string id)
    {
        var term = new BytesRef(id);
        foreach (var (segment, ids) in _segments)
        {
            if (!ids.SeekExact(term))
            {
                continue;
            }

            var entries = ids.Docs(segment.LiveDocs, null, DocsFlags.NONE);
            int? last = null;
            while (entries.NextDoc() != DocIdSetIterator.NO_MORE_DOCS)
            {
                last = entries.DocID;
            }

            if (last is { } entry)
            {
                return LuceneLayout.ReadRevision(segment, entry);
            }
        }

        return null;
    }
}
