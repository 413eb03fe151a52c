using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.LocalStore.Json;
using Lucene.Net.Index;
using Lucene.Net.Queries;
using Lucene.Net.Search;

namespace Flint.LocalStore.Fields;

/// <summary>One value of a field, as the terms that find it. Only text has several, and keeps their positions.</summary>
internal readonly record struct IndexedValue(string Field, string[] Terms, bool IsText)
{
    public IndexedValue(string field, string term)
        : this(field, [term], IsText: false)
    {
    }
}

/// <summary>The ends of a range query as they were written. A null end is open.</summary>
internal sealed record Bounds(string? Lower, bool IncludesLower, string? Upper, bool IncludesUpper, string? Format = null);

/// <summary>
/// What a mapping type means: which values it takes, the terms it makes of them, and how queries and sorts read those terms.
/// A value that does not fit is a <see cref="FormatException"/>.
/// </summary>
internal abstract class DataType(string name)
{
    /// <summary>Lists the fields of an entry that have a value but may have no term.</summary>
    protected const string PresenceField = ".present";

    public string Name => name;

    public virtual bool IsSortable => true;

    /// <summary>Whether an array is one value, and not a list of them.</summary>
    public virtual bool IsOneValue(JsonElement array) => false;

    public virtual void Index(string field, JsonElement value, List<IndexedValue> into) =>
        into.Add(new IndexedValue(field, ToTerm(value.ScalarText())));

    public virtual Query Equal(string field, string value) => new TermQuery(new Term(field, ToTerm(value)));

    public virtual Query Match(string field, string text, Occur words) => Equal(field, text);

    public virtual Query Phrase(string field, string text) => Equal(field, text);

    public virtual Query AnyOf(string field, string[] values)
    {
        var queries = Array.ConvertAll(values, value => Equal(field, value));
        Term[] terms = [.. queries.OfType<TermQuery>().Select(query => query.Term)];
        var others = queries.Where(query => query is not (TermQuery or BooleanQuery { Clauses.Count: 0 }));
        return Queries.Any(terms.Length == 0 ? others : others.Append(new ConstantScoreQuery(new TermsFilter(terms))));
    }

    public virtual Query Range(string field, Bounds bounds) => TermRangeQuery.NewStringRange(
        field,
        bounds.Lower is null ? null : ToBoundTerm(bounds.Lower),
        bounds.Upper is null ? null : ToBoundTerm(bounds.Upper),
        bounds.Lower is null || bounds.IncludesLower,
        bounds.Upper is null || bounds.IncludesUpper);

    public virtual Query Exists(string field) => Range(field, new Bounds(null, true, null, true));

    public virtual Query Wildcard(string field, string pattern) =>
        throw new FormatException($"Can only use prefix and wildcard queries on keyword and text fields, not on [{field}]");

    /// <summary>A term as sorts compare it: a decimal for whole numbers, a double for others, or a string.</summary>
    public virtual object ToSortKey(string term) => term;

    /// <summary>The key of a document without a value. Null stands outside the order of all other keys.</summary>
    public virtual object? MissingSortKey(bool greatest) => null;

    public virtual object ParseSortKey(string text) => ToSortKey(ToTerm(text));

    public virtual JsonNode ShowSortKey(object key) => (string)key;

    /// <summary>A term as <c>docvalue_fields</c> shows it.</summary>
    public virtual JsonNode ShowValue(string term, string? format) =>
        format is null ? ShowSortKey(ToSortKey(term)) : throw StoreException.Unsupported($"a format for fields of type [{name}]");

    /// <summary>A term as aggregations count it.</summary>
    public virtual double ToNumber(string term) => ToSortKey(term) switch
    {
        decimal whole => (double)whole,
        double number => number,
        _ => throw StoreException.IllegalArgument($"A field of type [{name}] is not supported for this aggregation"),
    };

    protected abstract string ToTerm(string value);

    protected virtual string ToBoundTerm(string value) => ToTerm(value);
}
