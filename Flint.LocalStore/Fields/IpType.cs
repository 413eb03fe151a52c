using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Lucene.Net.Search;

namespace Flint.LocalStore.Fields;

/// <summary>Addresses of both families, ordered as IPv6.</summary>
internal sealed class IpType() : DataType("ip")
{
    private const int Bits = 128;

    public override Query Equal(string field, string value)
    {
        if (value.Split('/') is not [var address, var length])
        {
            return base.Equal(field, value);
        }

        var familyBits = address.Contains(':') ? Bits : 32;
        if (!byte.TryParse(length, out var networkBits) || networkBits > familyBits)
        {
            throw new FormatException($"Illegal prefix length in [{value}]");
        }

        var hostBits = familyBits - networkBits;
        var hosts = hostBits == Bits ? UInt128.MaxValue : (UInt128.One << hostBits) - 1;
        var network = UInt128.Parse(ToTerm(address), NumberStyles.AllowHexSpecifier) & ~hosts;
        return TermRangeQuery.NewStringRange(field, network.ToString("x32"), (network | hosts).ToString("x32"), true, true);
    }

    public override JsonNode ShowSortKey(object key)
    {
        var address = new IPAddress(Convert.FromHexString((string)key));
        return (address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address).ToString();
    }

    protected override string ToTerm(string value)
    {
        // .NET also reads shorthand such as 10.1, octal parts and brackets, and OpenSearch does not.
        var valid = IPAddress.TryParse(value, out var address)
            && (address.AddressFamily == AddressFamily.InterNetwork ? address.ToString() == value : !value.Contains('['));
        return valid
            ? Convert.ToHexStringLower(address!.MapToIPv6().GetAddressBytes())
            : throw new FormatException($"'{value}' is not an IP string literal.");
    }
}
