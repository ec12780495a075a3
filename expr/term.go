package expr

// Tree implements [Term].
func (e *Literal) Tree() Expr { return e }

// Tree implements [Term].
func (e *Param) Tree() Expr { return e }

// Tree implements [Term].
func (e *Column) Tree() Expr { return e }

// Tree implements [Term].
func (e *Alias) Tree() Expr { return e }

// Tree implements [Term].
func (e *Unary) Tree() Expr { return e }

// Tree implements [Term].
func (e *Binary) Tree() Expr { return e }

// Tree implements [Term].
func (e *Between) Tree() Expr { return e }

// Tree implements [Term].
func (e *In) Tree() Expr { return e }

// Tree implements [Term].
func (e *Case) Tree() Expr { return e }

// Tree implements [Term].
func (e *Collate) Tree() Expr { return e }

// Tree implements [Term].
func (e *Call) Tree() Expr { return e }

// Tree implements [Term].
func (e *CountRows) Tree() Expr { return e }

// Tree implements [Term].
func (e *GroupConcat) Tree() Expr { return e }

// Tree implements [Term].
func (e *Search) Tree() Expr { return e }

// Tree implements [Term].
func (e *Exists) Tree() Expr { return e }

// Tree implements [Term].
func (e *InSelect) Tree() Expr { return e }

// Tree implements [Term].
func (e *Subquery) Tree() Expr { return e }

// Tree implements [Term].
func (e *Raw) Tree() Expr { return e }

// Tree implements [Term].
func (e *Bad) Tree() Expr { return e }

// Tree implements [Term].
func (e *Match) Tree() Expr { return e }

// Tree implements [Term].
func (e *Cast) Tree() Expr { return e }

// Tree implements [Term].
func (e *Row) Tree() Expr { return e }

// Tree implements [Term].
func (e *AllColumns) Tree() Expr { return e }

// Tree implements [Term].
func (e *Over) Tree() Expr { return e }

// Tree implements [Term].
func (e *Default) Tree() Expr { return e }

// Tree implements [Term].
func (e *Inserted) Tree() Expr { return e }

// Tree implements [Term].
func (e *Guarded) Tree() Expr { return e }
