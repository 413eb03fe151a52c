using Flint.Catalog.Tables;
using Flint.Sql.Errors;

namespace Flint.Streams.Names;

/// <summary>
/// A name that only a cluster can resolve. Planning does no I/O, so it ends with this, and <see cref="ClusterLookups"/> asks the
/// cluster and plans again.
/// </summary>
/// <param name="table">Null if only the database is in question.</param>
/// <param name="missing">The error to give if the cluster does not know the name.</param>
internal sealed class LookupNeeded(string catalog, string database, string? table, FlintException missing)
    : FlintException(missing.Kind, missing.Code, missing.Message)
{
    public LookupNeeded(TableName table, FlintException missing)
        : this(table.Catalog, table.Database, table.Name, missing)
    {
    }

    public string Catalog => catalog;

    public string Database => database;

    public string? Table => table;

    public FlintException Missing => missing;
}
