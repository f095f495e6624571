"""Runs RV32IM instructions on Unicorn. This file knows how they are encoded, and not what they do."""

from collections.abc import Callable

from unicorn import UC_ARCH_RISCV, UC_MODE_RISCV32, UC_PROT_EXEC, Uc, UcError
from unicorn.riscv_const import UC_RISCV_REG_PC, UC_RISCV_REG_X0

from protocol import Array, GaveUp, Term, UnknownProduction, Values, serve

CODE, PAGE = 0x5A5A5000, 0x1000  # where straight-line code runs: an address that samples hardly ever touch


def group(layout: str, base: int, names: str) -> dict[str, tuple[str, int]]:
    """Instructions that differ only in funct3."""
    return {f"${name}": (layout, base | funct3 << 12) for funct3, name in enumerate(names.split()) if name != "-"}


ENCODINGS = {
    **group("R", 0x33, "add sll slt sltu xor srl or and"),
    **group("R", 0x40000033, "sub - - - - sra"),
    **group("R", 0x02000033, "mul mulh mulhsu mulhu div divu rem remu"),
    **group("I", 0x13, "addi slli slti sltiu xori srli ori andi"),
    **group("I", 0x40000013, "- - - - - srai"),
    **group("I", 0x03, "lb lh lw - lbu lhu"),
    **group("I", 0x67, "jalr"),
    **group("S", 0x23, "sb sh sw"),
    **group("B", 0x63, "beq bne - - blt bge bltu bgeu"),
    **group("U", 0x37, "lui"),
    **group("U", 0x17, "auipc"),
    **group("J", 0x6F, "jal"),
}
# How many operands are registers, and where the operands go.
LAYOUTS: dict[str, tuple[int, Callable[..., int]]] = {
    "R": (3, lambda rd, a, b: rd << 7 | a << 15 | b << 20),
    "I": (2, lambda rd, a, i: rd << 7 | a << 15 | i << 20),
    "S": (2, lambda a, b, i: a << 15 | b << 20 | i >> 5 << 25 | (i & 31) << 7),
    "B": (2, lambda a, b, i: a << 15 | b << 20 | i >> 11 << 31 | (i & 0x3F0) << 21 | (i & 15) << 8 | (i & 0x400) >> 3),
    "U": (1, lambda rd, i: rd << 7 | i << 12),
    "J": (1, lambda rd, i: rd << 7 | i >> 19 << 31 | (i & 0x3FF) << 21 | (i & 0x400) << 10 | (i & 0x7F800) << 1),
}


def step(cpu: Uc, pc: int, term: Term, registers: Array, count: int = 0) -> None:
    """Runs up to the next instruction, or `count` instructions if that is not zero."""
    if term[0] == "$seq":
        step(cpu, pc, term[1], registers)
        step(cpu, pc, term[2], registers)
        return
    if term[0] not in ENCODINGS:
        raise UnknownProduction(term)
    layout, base = ENCODINGS[term[0]]
    register_count, place = LAYOUTS[layout]
    named = set(term[1 : 1 + register_count]) - {0}
    for number in named:
        cpu.reg_write(UC_RISCV_REG_X0 + number, registers[number])
    cpu.mem_write(pc, (base | place(*term[1:])).to_bytes(4, "little"))
    cpu.ctl_remove_cache(pc, pc + 1)
    try:
        cpu.emu_start(pc, pc + 4, count=count)
    except UcError as error:
        raise GaveUp(str(error)) from None
    for number in named:
        registers[number] = cpu.reg_read(UC_RISCV_REG_X0 + number)


class Straight:
    """A processor on which all but one page is the request's memory."""

    def __init__(self) -> None:
        self.memory = Array({"default": 0, "entries": []})
        self.cpu = Uc(UC_ARCH_RISCV, UC_MODE_RISCV32)
        self.cpu.mem_map(CODE, PAGE, UC_PROT_EXEC)
        for start, end in (0, CODE), (CODE + PAGE, 2**32):
            self.cpu.mmio_map(start, end - start, self.load, start, self.store, start)

    def load(self, _cpu: Uc, offset: int, size: int, base: int) -> int:
        return int.from_bytes(bytes(self.memory[base + offset + index] for index in range(size)), "little")

    def store(self, _cpu: Uc, offset: int, size: int, value: int, base: int) -> None:
        for index in range(size):
            self.memory[base + offset + index] = value >> 8 * index & 255

    def run(self, term: Term, inputs: Values) -> Values:
        registers, self.memory = Array(inputs["regs"]), Array(inputs["mem"])
        step(self.cpu, CODE, term, registers)
        return {"regs_out": registers, "mem_out": self.memory}


class Jumping:
    """A processor on which code may stand anywhere."""

    def __init__(self) -> None:
        self.cpu = Uc(UC_ARCH_RISCV, UC_MODE_RISCV32)
        self.cpu.mem_map(0, 2**32)

    def run(self, term: Term, inputs: Values) -> Values:
        registers = Array(inputs["regs"])
        step(self.cpu, inputs["pc"], term, registers, count=1)
        return {"regs_out": registers, "pc_out": self.cpu.reg_read(UC_RISCV_REG_PC)}


serve({"S.Sem": Straight().run, "J.Sem": Jumping().run})
