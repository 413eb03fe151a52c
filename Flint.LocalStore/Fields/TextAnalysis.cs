using Flint.LocalStore.Metadata;
using Lucene.Net.Analysis;
using Lucene.Net.Analysis.Core;
using Lucene.Net.Analysis.Miscellaneous;
using Lucene.Net.Analysis.Standard;
using Lucene.Net.Analysis.Util;
using Lucene.Net.Util;

namespace Flint.LocalStore.Fields;

/// <summary>The analyzers and normalizers that a mapping can name.</summary>
internal static class TextAnalysis
{
    private static readonly Dictionary<string, Analyzer> BuiltIn = new()
    {
        ["standard"] = new StandardAnalyzer(LuceneVersion.LUCENE_48, CharArraySet.Empty),
        ["simple"] = new SimpleAnalyzer(LuceneVersion.LUCENE_48),
        ["whitespace"] = new WhitespaceAnalyzer(LuceneVersion.LUCENE_48),
        ["keyword"] = new KeywordAnalyzer(),
    };

    public static Analyzer Analyzer(string? name, IndexSettings settings)
    {
        var isCustom = settings.Values.Keys.Any(key => Glob.Matches($"index.analysis.analyzer.{name ?? "default"}.*", key));
        return !isCustom && BuiltIn.TryGetValue(name ?? "standard", out var analyzer)
            ? analyzer
            : throw StoreException.Unsupported($"the analyzer [{name ?? "default"}], only [{string.Join(", ", BuiltIn.Keys)}]");
    }

    public static Func<string, string> Normalizer(string name, IndexSettings settings)
    {
        var prefix = $"index.analysis.normalizer.{name}.";
        if (settings.Values.GetValueOrDefault(prefix + "char_filter") is { Length: > 0 })
        {
            throw StoreException.Unsupported("character filters");
        }

        var names = settings.Values.GetValueOrDefault(prefix + "filter")
            ?? (name == "lowercase" ? name : throw StoreException.MapperParsing($"normalizer [{name}] not found"));
        var filters = Array.ConvertAll(names.Split(',', StringSplitOptions.RemoveEmptyEntries), Filter);
        return value => filters.Aggregate(value, (text, filter) => filter(text));
    }

    private static Func<string, string> Filter(string name) => name switch
    {
        "lowercase" => text => text.ToLowerInvariant(),
        "uppercase" => text => text.ToUpperInvariant(),
        "trim" => text => text.Trim(),
        "asciifolding" => FoldToAscii,
        _ => throw StoreException.Unsupported($"the token filter [{name}]"),
    };

    private static string FoldToAscii(string text)
    {
        const int MaxExpansion = 4;
        var folded = new char[text.Length * MaxExpansion];
        return new string(folded, 0, ASCIIFoldingFilter.FoldToASCII(text.ToCharArray(), 0, folded, 0, text.Length));
    }
}
