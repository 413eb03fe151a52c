using System.Text.Json.Nodes;
using Flint.LocalStore.Fields;
using Flint.LocalStore.Json;
using Flint.LocalStore.Mappings;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Storage;
using Lucene.Net.Search;

namespace Flint.LocalStore.Search;

/// <summary>Turns the query DSL into a Lucene query for one index. Queries select documents; nothing is scored.</summary>
internal sealed class QueryCompiler(IndexMetadata index)
{
    private string? _nestedPath;

    /// <summary>Matches documents only: no nested object and no tombstone. No query matches them all.</summary>
    public Query CompileDocuments(params JsonNode?[] queries)
    {
        try
        {
            return Queries.All([new TermQuery(LuceneLayout.Kind()), .. queries.OfType<JsonNode>().Select(Compile)]);
        }
        catch (Exception fault) when (fault is FormatException or BooleanQuery.TooManyClausesException)
        {
            throw StoreException.QueryShard($"failed to create query: {fault.Message}");
        }
    }

    /// <summary>Builds a query on a field that holds values. Any other name matches nothing.</summary>
    public Query OnField(string name, Func<DataType, string, Query> build) => index.Mapping.Find(name) switch
    {
        ValueField { IsSearchable: true } field => build(field.Type, field.Path),
        ValueField => throw new FormatException(
            $"Cannot search on field [{name}] since it is both not indexed, and does not have doc_values enabled."),
        _ => Queries.None(),
    };

    public Query Exists(string name) => (Glob.IsPattern(name) ? null : index.Mapping.Find(name)) switch
    {
        ValueField field => field.IsSearchable ? field.Type.Exists(field.Path) : Queries.None(),
        _ => Queries.Any(ValueFields($"{name},{name}.*").Select(field => field.Type.Exists(field.Path))),
    };

    public IEnumerable<ValueField> ValueFields(string patterns) =>
        index.Mapping.Fields.OfType<ValueField>().Where(field => field.IsSearchable && Glob.MatchesList(patterns, field.Path));

    private static JsonObject Options(string kind, JsonNode? body, params ReadOnlySpan<string> keys) =>
        body.ToObject(kind).Allowing(kind, [.. keys, "boost"]);

    /// <summary>Reads both <c>{field: value}</c> and <c>{field: {key: value, ...}}</c>.</summary>
    private static (string Field, string Value, JsonObject Options) FieldValue(string kind, JsonNode? body, params string[] keys)
    {
        var (field, value) = body.ToOnlyEntry(kind);
        return value is JsonObject options
            ? (field, Options(kind, options, keys)[keys[0]].ToText(keys[0]), options)
            : (field, value.ToText(field), []);
    }

    private static Query Constant(string kind, JsonNode? body)
    {
        Options(kind, body);
        return AllIf(kind == "match_all");
    }

    private static Query AllIf(bool matches) => matches ? new MatchAllDocsQuery() : Queries.None();

    private Query Compile(JsonNode? query)
    {
        var (kind, body) = query.ToOnlyEntry("a query");
        return kind switch
        {
            "match_all" or "match_none" => Constant(kind, body),
            "bool" => Bool(Options(kind, body, "must", "filter", "should", "must_not", "minimum_should_match")),
            "constant_score" => Compile(Options(kind, body, "filter")["filter"]),
            "term" or "prefix" or "wildcard" => TermLevel(kind, body),
            "terms" => Terms(body),
            "ids" => AnyOf(LuceneLayout.IdField, Options(kind, body, "values")["values"].ToTexts("values")),
            "match" => Match(body),
            "match_phrase" => Phrase(body),
            "range" => Range(body),
            "exists" => Exists(Options(kind, body, "field")["field"].ToText("field")),
            "nested" => Nested(Options(kind, body, "path", "query", "score_mode", "ignore_unmapped")),
            "query_string" => QueryString.Compile(
                this, Options(kind, body, "query", "default_field", "fields", "default_operator", "lenient", "analyze_wildcard")),
            _ => throw StoreException.Parsing($"unknown query [{kind}], or one that the embedded store does not implement"),
        };
    }

    private BooleanQuery Bool(JsonObject body)
    {
        var query = new BooleanQuery();
        int Add(string key, Occur occur)
        {
            var clauses = body[key].ToItems();
            foreach (var clause in clauses)
            {
                query.Add(Compile(clause), occur);
            }

            return clauses.Count;
        }

        var required = Add("must", Occur.MUST) + Add("filter", Occur.MUST);
        var optional = Add("should", Occur.SHOULD);
        Add("must_not", Occur.MUST_NOT);
        if (required + optional == 0)
        {
            query.Add(new MatchAllDocsQuery(), Occur.MUST);
        }

        var minimum = int.CreateSaturating(body.Integer("minimum_should_match") ?? 0);
        query.MinimumNumberShouldMatch = Math.Max(0, minimum < 0 ? optional + minimum : minimum);
        return query;
    }

    private Query TermLevel(string kind, JsonNode? body)
    {
        var (name, value, _) = FieldValue(kind, body, "value");
        if (name == "_index")
        {
            return AllIf(IsThisIndex(kind == "prefix" ? value + "*" : value));
        }

        return OnField(name, (type, field) => kind switch
        {
            "term" => type.Equal(field, value),
            "prefix" => type.Wildcard(field, Queries.EscapeWildcards(value) + "*"),
            _ => type.Wildcard(field, value),
        });
    }

    private bool IsThisIndex(string pattern) => index.Aliases.Keys.Append(index.Name).Any(name => Glob.Matches(pattern, name));

    private Query Terms(JsonNode? body)
    {
        var (name, values) = body.ToOnlyEntry("terms");
        return values is JsonArray
            ? AnyOf(name, values.ToTexts(name))
            : throw StoreException.Parsing("[terms] takes an array; the embedded store does not implement a terms lookup");
    }

    private Query AnyOf(string name, string[] values)
    {
        if (values.Length > index.Settings.Limit("index.max_terms_count"))
        {
            throw new FormatException($"The number of terms [{values.Length}] is above [index.max_terms_count]");
        }

        return name == "_index" ? AllIf(values.Any(IsThisIndex)) : OnField(name, (type, field) => type.AnyOf(field, values));
    }

    private Query Match(JsonNode? body)
    {
        var (name, text, options) = FieldValue("match", body, "query", "operator");
        var words = QueryString.RequiresAll(options.Text("operator")) ? Occur.MUST : Occur.SHOULD;
        return OnField(name, (type, field) => type.Match(field, text, words));
    }

    private Query Phrase(JsonNode? body)
    {
        var (name, text, _) = FieldValue("match_phrase", body, "query");
        return OnField(name, (type, field) => type.Phrase(field, text));
    }

    private Query Range(JsonNode? body)
    {
        var (name, value) = body.ToOnlyEntry("range");
        var ends = Options("range", value, "gt", "gte", "lt", "lte", "from", "to", "include_lower", "include_upper", "format");
        var bounds = new Bounds(
            ends.Text("gt") ?? ends.Text("gte") ?? ends.Text("from"),
            ends["gt"] is null && ends.Flag("include_lower") != false,
            ends.Text("lt") ?? ends.Text("lte") ?? ends.Text("to"),
            ends["lt"] is null && ends.Flag("include_upper") != false,
            ends.Text("format"));
        return OnField(name, (type, field) => type.Range(field, bounds));
    }

    private Query Nested(JsonObject body)
    {
        var path = body["path"].ToText("path");
        if (index.Mapping.Find(path) is not ObjectField { IsNested: true })
        {
            return body.Flag("ignore_unmapped") == true
                ? Queries.None()
                : throw new FormatException($"[nested] failed to find nested object under path [{path}]");
        }

        var outerPath = _nestedPath;
        _nestedPath = path;
        var objects = Queries.All(new TermQuery(LuceneLayout.Kind(path)), Compile(body["query"]));
        _nestedPath = outerPath;
        return new ConstantScoreQuery(new NestedFilter(objects, LuceneLayout.Kind(outerPath)));
    }
}
