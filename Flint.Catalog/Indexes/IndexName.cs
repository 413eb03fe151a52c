using System.Text;
using Flint.Catalog.Tables;
using Flint.Sql.Parsing;
using Flint.Sql.Syntax;

namespace Flint.Catalog.Indexes;

/// <summary>An index as its user knows it, and the names that Flint derives from that.</summary>
/// <param name="Owner">The table, or for a materialized view the view itself.</param>
/// <param name="Name">A covering index's own name.</param>
internal sealed record IndexName(IndexKind Kind, TableName Owner, string? Name)
{
    private const string EncodedCharacters = " \"#+,/:<>?\\|";

    public string FlintName() => $"flint_{Owner.Catalog}_{Owner.Database}_{Owner.Name}" + Kind switch
    {
        IndexKind.Skipping => "_skipping_index",
        IndexKind.Covering => $"_{Name}_index",
        _ => "",
    };

    /// <summary>The name in OpenSearch. Different indexes can share one, so it is what must be unique.</summary>
    public string Key() => KeyOf(FlintName());

    public static string KeyOf(string flintName)
    {
        var key = new StringBuilder();
        foreach (var character in flintName)
        {
            key.Append(EncodedCharacters.Contains(character) ? $"%{(int)character:x2}" : character.ToString());
        }

        return key.ToString().ToLowerInvariant();
    }

    public bool IsSameAs(IndexName other) =>
        Kind == other.Kind && Owner == other.Owner && string.Equals(Name, other.Name, StringComparison.OrdinalIgnoreCase);

    /// <summary>Flint's word for the kind.</summary>
    public string KindName() => Kind switch
    {
        IndexKind.Skipping => "skipping",
        IndexKind.Covering => "covering",
        _ => "mv",
    };

    /// <summary>What follows the verb in a statement, such as <c>INDEX errors ON spark_catalog.default.logs</c>.</summary>
    public override string ToString()
    {
        var owner = SqlText.Name([Owner.Catalog, Owner.Database, Owner.Name]);
        return Kind switch
        {
            IndexKind.Skipping => $"SKIPPING INDEX ON {owner}",
            IndexKind.Covering => $"INDEX {SqlText.Identifier(Name!)} ON {owner}",
            _ => $"MATERIALIZED VIEW {owner}",
        };
    }
}
