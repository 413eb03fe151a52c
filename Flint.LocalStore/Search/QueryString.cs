using System.Text.Json.Nodes;
using Flint.LocalStore.Fields;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Storage;
using Lucene.Net.QueryParsers.Classic;
using Lucene.Net.Search;
using Lucene.Net.Util;

namespace Flint.LocalStore.Search;

/// <summary>Lucene's query syntax, with each clause given the meaning that its field's type has.</summary>
internal sealed class QueryString : QueryParser
{
    // The parser recurses into each group.
    private const int MaxGroups = 500;

    private readonly QueryCompiler _compiler;
    private readonly bool _isLenient;

    private QueryString(QueryCompiler compiler, string defaultFields, bool isLenient)
        : base(LuceneVersion.LUCENE_48, defaultFields, LuceneLayout.Analyzer)
    {
        _compiler = compiler;
        _isLenient = isLenient;
    }

    public static Query Compile(QueryCompiler compiler, JsonObject options)
    {
        var text = options["query"].ToText("query");
        if (text.Count('(') > MaxGroups)
        {
            throw StoreException.QueryShard($"A query string can have at most {MaxGroups} opening parentheses");
        }

        var fields = string.Join(',', (options["fields"] ?? options["default_field"] ?? "*").ToTexts("fields")
            .Select(field => field.Split('^')[0]));

        // A search of all fields meets types that the text cannot fit, so OpenSearch forgives that by default.
        var parser = new QueryString(compiler, fields, options.Flag("lenient") ?? fields == "*")
        {
            DefaultOperator = RequiresAll(options.Text("default_operator")) ? Operator.AND : Operator.OR,
        };
        try
        {
            return string.IsNullOrWhiteSpace(text) ? Queries.None() : parser.Parse(text);
        }
        catch (ParseException)
        {
            throw StoreException.QueryShard($"Failed to parse query [{text}]");
        }
    }

    public static bool RequiresAll(string? connective) => connective?.ToUpperInvariant() switch
    {
        null or "OR" => false,
        "AND" => true,
        _ => throw StoreException.Parsing($"The operator must be [AND] or [OR], but is [{connective}]"),
    };

    protected override Query GetFieldQuery(string field, string queryText, bool quoted)
    {
        var words = DefaultOperator == Operator.AND ? Occur.MUST : Occur.SHOULD;
        return queryText switch
        {
            _ when field == "_exists_" => _compiler.Exists(queryText),
            _ when quoted => OnFields(field, (type, path) => type.Phrase(path, queryText)),
            ['>', '=', .. var bound] => GetRangeQuery(field, bound, null, true, true),
            ['<', '=', .. var bound] => GetRangeQuery(field, null, bound, true, true),
            ['>', .. var bound] => GetRangeQuery(field, bound, null, false, true),
            ['<', .. var bound] => GetRangeQuery(field, null, bound, true, false),
            _ => OnFields(field, (type, path) => type.Match(path, queryText, words)),
        };
    }

    protected override Query GetFieldQuery(string field, string queryText, int slop) =>
        slop == 0 ? GetFieldQuery(field, queryText, quoted: true) : throw StoreException.Unsupported("proximity searches");

    protected override Query GetRangeQuery(string field, string? part1, string? part2, bool startInclusive, bool endInclusive) =>
        OnFields(field, (type, path) => type.Range(path, new Bounds(part1, startInclusive, part2, endInclusive)));

    protected override Query GetPrefixQuery(string field, string termStr) =>
        GetWildcardQuery(field, Queries.EscapeWildcards(termStr) + "*");

    protected override Query GetWildcardQuery(string field, string termStr) => (field, termStr) switch
    {
        ("*", "*") => new MatchAllDocsQuery(),
        (_, "*") => _compiler.Exists(field),
        _ => OnFields(field, (type, path) => type.Wildcard(path, (type as TextType)?.Fold(termStr) ?? termStr)),
    };

    protected override Query GetFuzzyQuery(string field, string termStr, float minSimilarity) =>
        throw StoreException.Unsupported("fuzzy searches");

    protected override Query GetRegexpQuery(string field, string termStr) =>
        throw StoreException.Unsupported("regular expressions in a query");

    protected override Query GetBooleanQuery(IList<BooleanClause> clauses, bool disableCoord) => base.GetBooleanQuery(
        clauses.All(clause => clause.IsProhibited) ? [.. clauses, new(new MatchAllDocsQuery(), Occur.MUST)] : clauses,
        disableCoord);

    private Query OnFields(string patterns, Func<DataType, string, Query> build) => Queries.Any(patterns.Split(',')
        .SelectMany(name => Glob.IsPattern(name) ? _compiler.ValueFields(name).Select(field => field.Path) : [name])
        .Select(name => OnField(name, build)));

    private Query OnField(string name, Func<DataType, string, Query> build)
    {
        try
        {
            return _compiler.OnField(name, build);
        }
        catch (Exception fault) when (_isLenient && fault is FormatException or StoreException { BlamesRequest: false })
        {
            return Queries.None();
        }
    }
}
