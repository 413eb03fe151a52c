using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Types;
using static Flint.Sql.Functions.FunctionDefinition;

namespace Flint.Sql.Functions;

internal static class NetworkFunctions
{
    public static readonly FunctionDefinition[] All =
    [
        new("parse_url(url, part[, key])",
            "`PROTOCOL`, `HOST`, `PATH`, `QUERY` (or one key of it), `REF`, `FILE`, `AUTHORITY` or `USERINFO`, or NULL.",
            call => KernelCall.Of(SqlType.String, UrlKernels.Part, call.Checking(2, UrlKernels.KeyFinder).As(SqlType.String))),
        new("url_decode(text)", "Decodes `%` escapes and `+`. A bad escape fails.",
            Computed(SqlType.String, UrlKernels.Decode, SqlType.String)),
        new("try_url_decode(text)", "The same, but NULL for a bad escape.",
            Computed(SqlType.String, UrlKernels.TryDecode, SqlType.String)),
        new("url_encode(text)", "Encodes as a web form does.", Computed(SqlType.String, UrlKernels.Encode, SqlType.String)),
        new("cidrmatch(address, block)", "Whether an IP address is in a block like `10.0.0.0/8`; NULL if it is no address.",
            call => KernelCall.Of(SqlType.Boolean, IpAddresses.InBlock, call.Checking(1, IpAddresses.Block).As(SqlType.String))),
    ];
}
