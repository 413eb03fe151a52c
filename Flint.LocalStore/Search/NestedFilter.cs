using Lucene.Net.Index;
using Lucene.Net.Search;
using Lucene.Net.Util;

namespace Flint.LocalStore.Search;

/// <summary>Selects the owners of matching nested objects. An owner is the next entry of its kind after the object.</summary>
internal sealed class NestedFilter(Query objects, Term ownerKind) : Filter
{
    public override DocIdSet? GetDocIdSet(AtomicReaderContext context, IBits acceptDocs)
    {
        var matches = new QueryWrapperFilter(objects).GetDocIdSet(context, acceptDocs).GetIterator();
        var owners = context.AtomicReader.GetTermDocsEnum(ownerKind);
        if (matches is null || owners is null)
        {
            return null;
        }

        var selected = new FixedBitSet(context.AtomicReader.MaxDoc);
        while (matches.NextDoc() != DocIdSetIterator.NO_MORE_DOCS)
        {
            if (owners.DocID < matches.DocID && owners.Advance(matches.DocID) != DocIdSetIterator.NO_MORE_DOCS)
            {
                selected.Set(owners.DocID);
            }
        }

        return selected;
    }
}
