using System.Buffers.Binary;
using System.Net;
using System.Text;

namespace Flint.Sql.Runtime;

/// <summary>IP addresses as 128-bit numbers, among which the IPv4 ones are those mapped to <c>::ffff:0:0/96</c>.</summary>
internal static class IpAddresses
{
    public static void InBlock(KernelRow row)
    {
        var (network, mask) = row.Compiled(1, Block);
        if (TryParse(NumberText.Trim(row.Bytes(0)), out var address))
        {
            row.Return((address & mask) == network);
        }
    }

    public static (UInt128 Network, UInt128 Mask) Block(string text)
    {
        var parts = text.Trim().Split('/', 2);
        var width = parts[0].Contains(':') ? 128 : 32;
        var length = width;
        if (!TryParse(Encoding.UTF8.GetBytes(parts[0]), out var address)
            || (parts.Length == 2 && !int.TryParse(parts[1], out length))
            || (uint)length > width)
        {
            throw KernelRow.Failure("INVALID_CIDR", $"{KernelRow.Quote(text)} is not an address block such as '10.0.0.0/8'.");
        }

        var mask = width - length == 128 ? UInt128.Zero : UInt128.MaxValue << (width - length);
        return (address & mask, mask);
    }

    /// <summary>
    /// An IPv4 address must be four decimal numbers, although the framework would read shorter and octal forms.
    /// </summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out UInt128 address)
    {
        if (text.Contains((byte)':'))
        {
            Span<byte> bytes = stackalloc byte[16];
            var valid = text[0] != '[' && IPAddress.TryParse(text, out var parsed) && parsed.TryWriteBytes(bytes, out _);
            address = BinaryPrimitives.ReadUInt128BigEndian(bytes);
            return valid;
        }

        address = 0xFFFF;
        var reader = new Utf8Cursor(text);
        for (var i = 0; i < 4; i++)
        {
            if ((i > 0 && !reader.Take('.')) || !reader.TakeNumber(1, 3, out var part) || part > byte.MaxValue)
            {
                return false;
            }

            address = (address << 8) | (uint)part;
        }

        return reader.AtEnd;
    }
}
