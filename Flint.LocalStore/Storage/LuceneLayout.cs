using Flint.LocalStore.Fields;
using Flint.LocalStore.Mappings;
using Lucene.Net.Analysis;
using Lucene.Net.Analysis.Core;
using Lucene.Net.Analysis.TokenAttributes;
using Lucene.Net.Documents;
using Lucene.Net.Index;
using Lucene.Net.Search;
using Lucene.Net.Util;

namespace Flint.LocalStore.Storage;

/// <summary>
/// How a revision lies in Lucene: one entry for each nested object and then one for the document or tombstone, all under the
/// same id. The store's own fields start with a dot, which no field of a document can.
/// </summary>
internal sealed class LuceneLayout : IDisposable
{
    public const string IdField = "_id";
    private const string KindField = ".kind";
    private const string RevisionField = ".revision";
    private const string DeletedAtField = ".deleted";
    private const string DocumentKind = ".";

    private static readonly FieldType Terms = Indexed(IndexOptions.DOCS_ONLY);
    private static readonly FieldType Phrases = Indexed(IndexOptions.DOCS_AND_FREQS_AND_POSITIONS);

    // Making a token stream costs more than indexing a value, so one serves every field.
    private readonly TermStream _stream = new();

    /// <summary>Values arrive as terms already. This only keeps a phrase from spanning two elements of an array.</summary>
    public static Analyzer Analyzer { get; } = new GapAnalyzer();

    /// <summary>The documents, or with a path the nested objects at that path.</summary>
    public static Term Kind(string? nestedPath = null) => new(KindField, nestedPath ?? DocumentKind);

    public static Query DocumentsAndNestedObjects() => TermRangeQuery.NewStringRange(KindField, null, null, true, true);

    public static Query TombstonesUpTo(long epochMilliseconds) =>
        TermRangeQuery.NewStringRange(DeletedAtField, null, SortableTerms.Of(epochMilliseconds), true, true);

    public static Revision ReadRevision(AtomicReader segment, int entry)
    {
        var bytes = new BytesRef();
        segment.GetBinaryDocValues(RevisionField).Get(entry, bytes);
        return new Revision(new ArraySegment<byte>(bytes.Bytes, bytes.Offset, bytes.Length));
    }

    /// <param name="id">The document's id.</param>
    /// <param name="revision">What is written.</param>
    /// <param name="parsed">Its terms, or null for a tombstone.</param>
    public List<List<IIndexableField>> Entries(string id, Revision revision, ParsedDocument? parsed)
    {
        List<List<IIndexableField>> entries = parsed is null
            ? [[Field(new(IdField, id)), Field(new(DeletedAtField, SortableTerms.Of(revision.DeletedAt)))]]
            : parsed.Parts.ConvertAll(part => Entry(id, part));
        var bytes = revision.Bytes;
        entries[^1].Add(new BinaryDocValuesField(RevisionField, new BytesRef(bytes.Array, bytes.Offset, bytes.Count)));
        return entries;
    }

    public void Dispose() => _stream.Dispose();

    private static FieldType Indexed(IndexOptions options) =>
        new FieldType { IsIndexed = true, IsTokenized = true, OmitNorms = true, IndexOptions = options }.Freeze();

    private List<IIndexableField> Entry(string id, DocumentPart part)
    {
        var fields = new List<IIndexableField>(part.Values.Count + 3)
        {
            Field(new(IdField, id)),
            Field(new(KindField, part.NestedPath ?? DocumentKind)),
        };
        foreach (var value in part.Values)
        {
            fields.Add(Field(value));
        }

        return fields;
    }

    private TermsField Field(IndexedValue value) => new(value, _stream);

    private sealed class TermsField(IndexedValue value, TermStream stream) : Field(value.Field, value.IsText ? Phrases : Terms)
    {
        public override TokenStream GetTokenStream(Analyzer analyzer) => stream.Over(value.Terms);
    }

    private sealed class TermStream : TokenStream
    {
        private readonly ICharTermAttribute _term;
        private readonly IPositionIncrementAttribute _increment;
        private string[] _terms = [];
        private int _next;

        public TermStream()
        {
            _term = AddAttribute<ICharTermAttribute>();
            _increment = AddAttribute<IPositionIncrementAttribute>();
        }

        public TermStream Over(string[] terms)
        {
            _terms = terms;
            _next = 0;
            return this;
        }

        public override bool IncrementToken()
        {
            if (_next == _terms.Length)
            {
                return false;
            }

            var term = _terms[_next++];
            term.CopyTo(_term.ResizeBuffer(term.Length));
            _term.Length = term.Length;
            _increment.PositionIncrement = 1;
            return true;
        }

        public override void End() => _increment.PositionIncrement = 0;
    }

    private sealed class GapAnalyzer : Analyzer
    {
        public override int GetPositionIncrementGap(string fieldName) => 100;

        protected override TokenStreamComponents CreateComponents(string fieldName, TextReader reader) =>
            new(new KeywordTokenizer(reader));
    }
}
