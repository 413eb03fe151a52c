using System.Globalization;
using System.Text;

namespace Flint.OpenSearch.Indexes;

/// <summary>One build of a Flint index. Readers use the alias, which moves from one generation to the next.</summary>
/// <param name="Alias">The Flint index's name in OpenSearch.</param>
/// <param name="Token">Short, in lower case and never used twice, so that a late write cannot reach a successor.</param>
internal sealed record Generation(string Alias, int Number, string Token)
{
    private const int MaxNameBytes = 255;
    private const int MaxTokenBytes = 40;
    private const string NumberMark = "-g";
    private const string TokenMark = "-w-";

    /// <summary>The longest alias that leaves room for any generation's number.</summary>
    public const int MaxAliasBytes = MaxNameBytes - 12;

    public string PhysicalName => $"{Alias}{NumberMark}{Number}";

    /// <summary>Begins as the alias does, so that a role for <c>flint_*</c> covers it.</summary>
    public string WriteAlias => WriteAliasPrefix(Alias) + Token;

    /// <summary>The number in an index's name, if it is named like a generation of the alias.</summary>
    public static int? NumberInName(string alias, string index)
    {
        var prefix = alias + NumberMark;
        return index.StartsWith(prefix, StringComparison.Ordinal)
            && int.TryParse(index.AsSpan(prefix.Length), NumberStyles.None, CultureInfo.InvariantCulture, out var number)
                ? number
                : null;
    }

    public static string WriteAliasPrefix(string alias)
    {
        // The encoder stops before a character that does not fit whole.
        Span<byte> room = stackalloc byte[MaxNameBytes - MaxTokenBytes - TokenMark.Length];
        Encoding.UTF8.GetEncoder().Convert(alias, room, flush: true, out var characters, out _, out _);
        return alias[..characters] + TokenMark;
    }
}
