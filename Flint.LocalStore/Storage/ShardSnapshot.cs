using Lucene.Net.Index;
using Lucene.Net.Search;
using Lucene.Net.Util;

namespace Flint.LocalStore.Storage;

/// <summary>A shard as it was at one moment. Its entries are numbered, and the numbers hold for as long as it is open.</summary>
internal sealed class ShardSnapshot : IDisposable
{
    private readonly IndexReader _reader;

    public ShardSnapshot(IndexReader reader)
    {
        reader.IncRef();
        _reader = reader;
    }

    public static ShardSnapshot Empty() => new(new MultiReader());

    /// <summary>The same view, to be disposed on its own.</summary>
    public ShardSnapshot Share() => new(_reader);

    public FixedBitSet Match(Query query)
    {
        var matches = new FixedBitSet(_reader.MaxDoc);
        var weight = new IndexSearcher(_reader).CreateNormalizedWeight(query);
        foreach (var leaf in _reader.Leaves)
        {
            var entries = weight.GetScorer(leaf, leaf.AtomicReader.LiveDocs);
            while (entries is not null && entries.NextDoc() != DocIdSetIterator.NO_MORE_DOCS)
            {
                matches.Set(leaf.DocBase + entries.DocID);
            }
        }

        return matches;
    }

    public Revision? Find(string id) => new RevisionFinder(_reader).Find(id);

    public Revision Read(int entry)
    {
        var leaf = LeafOf(entry);
        return LuceneLayout.ReadRevision(leaf.AtomicReader, entry - leaf.DocBase);
    }

    /// <summary>The distinct terms that an entry has in a field, in order.</summary>
    public ReadOnlySpan<string> Terms(string field, int entry)
    {
        var leaf = LeafOf(entry);
        return TermColumn.Of(leaf.AtomicReader, field)[entry - leaf.DocBase];
    }

    public void Dispose() => _reader.DecRef();

    private AtomicReaderContext LeafOf(int entry) => _reader.Leaves[ReaderUtil.SubIndex(entry, _reader.Leaves)];
}
